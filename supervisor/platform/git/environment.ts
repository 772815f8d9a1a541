import type { Environment } from '../../../state/project/project.js';

/** These would point wogi's calls at another repository, index or set of refs. */
const REDIRECTS =
  /^GIT_(DIR|COMMON_DIR|(IMPLICIT_)?WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|QUARANTINE_PATH|NAMESPACE|PREFIX|CEILING_DIRECTORIES|SHALLOW_FILE|GRAFT_FILE|CONFIG)$/;

/** These would change how git reads wogi's arguments, or what it prints and logs. */
const RESHAPES = /^GIT_(\w+_PATHSPECS|TRACE\w*|CURL_VERBOSE|EXTERNAL_DIFF|DIFF_OPTS|REFLOG_ACTION)$/;

let fromSettings: Environment = {};

/** Takes the `env` of claude's settings, which the agent's shell gets on top of wogi's own variables. */
export function adoptVariables(variables: Environment): void {
  // The agent's shell sets its PATH anew, so a broken one in the settings does not keep it from finding git.
  const { PATH: _path, ...rest } = variables;
  fromSettings = rest;
}

export const agentsEnvironment = (): Environment => ({ ...process.env, ...fromSettings });

/** For the person's repositories: config, identity, signing, SSH and filters are as the agent's git has them. */
export const sharedEnvironment = (): Environment =>
  without(agentsEnvironment(), (name) => REDIRECTS.test(name) || RESHAPES.test(name));

/** For wogi's own repository. Of git's variables, it takes only the one by which git finds its own programs. */
export const isolatedEnvironment = (): Environment =>
  without(process.env, (name) => name.startsWith('GIT_') && name !== 'GIT_EXEC_PATH');

const without = (env: Environment, isDropped: (name: string) => boolean): Environment =>
  Object.fromEntries(Object.entries(env).filter(([name]) => !isDropped(name)));
