import { resolve } from 'node:path';
import { detectMode } from '../../../../state/project/mode.js';
import { isProgram, onPath } from '../../../../state/project/programs.js';
import type { Environment, Project } from '../../../../state/project/project.js';
import { readLedger } from '../../../../state/tasks/ledger.js';
import { list } from '../../../../state/text/phrases.js';
import { readProjectConfig } from '../../../../supervisor/platform/load-settings.js';
import { Folder } from './files/folder.js';
import { stepsIn } from './files/steps.js';

export const NO_TEST_COMMAND = {
  found: 'with no test command, nothing can be proved: every change to code will end "unverified" (exit code 3)',
  fix: 'In .workflow/config.json, set scripts.test and run "wogi init"; or set "proof": "checks", which says that passing checks, or having none, are enough.',
};

export const CHECKS_ARE_ENOUGH =
  'no test command; "proof": "checks" says that passing checks, or having none, are enough';

const SHELL_BUILTIN = /^(:|true|false|exit|set|unset|exec|eval|trap|wait|ulimit|umask)$/;
/** After one of these, the PATH is no longer the one that can be seen from here. */
const CHANGES_PATH = /\bPATH=|(^|[;&(] *)(\.|source) /;

/** Whether wogi can prove a change here. With a `fix`, something stands in the way. */
export function assessProof(project: Project, env: Environment): string | { found: string; fix: string } {
  if (detectMode(project).name !== 'workflow') return 'needed only in workflow mode';

  const { scripts, proof } = readProjectConfig(project);
  const [unrunnable] = unrunnableChecks({ lint: scripts.lint, typecheck: scripts.typecheck }, project, env);
  if (unrunnable) return unrunnable;
  if (!scripts.test) return proof === 'checks' ? CHECKS_ARE_ENOUGH : NO_TEST_COMMAND;

  const missing = missingPrograms(scripts.test, project, env);
  const problems = [
    missing.length > 0 && {
      found: `needs ${list(missing)}`,
      fix: 'Install what is missing, or correct scripts.test in .workflow/config.json.',
    },
    !readLedger(project).consented.includes(scripts.test) && {
      found: "lacks your consent, so the agent must run it through claude's permission prompts",
      fix: 'Run "wogi init" to let wogi run it.',
    },
  ].filter((problem) => problem !== false);

  if (problems.length === 0) return `by "${scripts.test}"`;
  return {
    found: `the test command "${scripts.test}" ${problems.map(({ found }) => found).join('; and it ')}`,
    fix: problems.map(({ fix }) => fix).join(' '),
  };
}

/** Checks that would fail every task, whatever it did. */
export const unrunnableChecks = (
  scripts: Partial<Record<string, string>>,
  project: Project,
  env: Environment,
): { found: string; fix: string }[] =>
  ['lint', 'typecheck', 'test'].flatMap((name) => {
    const missing = missingPrograms(scripts[name] ?? '', project, env);
    if (missing.length === 0) return [];
    return {
      found: `no change to code can pass: the ${name} command needs ${list(missing)}`,
      fix: `Install that, or set scripts.${name} in .workflow/config.json to another command, or to null.`,
    };
  });

/** Each program of the command that cannot be started, with the reason. */
function missingPrograms(command: string, project: Project, env: Environment): string[] {
  if (CHANGES_PATH.test(command)) return [];

  const missing = stepsIn(command, new Folder(project)).flatMap(({ words: [program = ''], folder }, index) => {
    if (SHELL_BUILTIN.test(program) || /[$~]/.test(program)) return [];
    if (!program.includes('/')) return onPath(program, env) ? [] : [`${program}, which is not on the PATH`];
    // An earlier step may build it.
    if (index > 0 || isProgram(resolve(folder.path, program))) return [];
    return [`${program}, which is missing or not executable`];
  });
  return [...new Set(missing)];
}
