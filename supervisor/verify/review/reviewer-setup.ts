import { join } from 'node:path';
import type { ClaudeSettings } from '../../../state/config/claude-settings.js';
import { asList, asRecord, field } from '../../../state/files/fields.js';
import type { Project } from '../../../state/project/project.js';
import { type Argument, flagValue, hasFlag, toWords } from '../../claude/cli/arguments.js';
import type { Launch } from '../../claude/launch/launch.js';
import { effectiveEnv, readSettingsStack, type SettingsStack } from '../../claude/settings/stack.js';

/** The flags and the settings that say how claude reaches its API, and which models it may ask for. */
const CONNECTION_FLAGS = ['--betas', '--managed-settings', '--project-config-root'];
const CONNECTION_KEYS = [
  'apiKeyHelper',
  'awsAuthRefresh',
  'awsCredentialExport',
  'gcpAuthRefresh',
  'model',
  'modelOverrides',
  'availableModels',
];

/** What a reviewer takes over from the author's command line. */
export function inheritedFlags(args: readonly Argument[]): string[] {
  const sources = hasFlag(args, '--restricted') ? '' : flagValue(args, '--setting-sources');
  return [
    ...toWords(args.filter(({ flag = '' }) => CONNECTION_FLAGS.includes(flag))),
    ...(sources === undefined ? [] : ['--setting-sources', sources]),
  ];
}

/** A reviewer's `--settings`. No hook runs, since one could write, so the paths that nobody may read become claude's own rules. */
export function reviewerSettings(project: Project, args: readonly Argument[], zeroAccess: readonly string[]): object {
  const stack = readSettingsStack(project, args);
  const { passed } = stack;
  const connection = connectionOfSubfolder(project, stack);
  const barred = zeroAccess.flatMap((glob) => {
    const path = /^[~/]/.test(glob) ? glob.replace(/^\//, '//') : `**/${glob}`;
    return [path.replace(/\/$/, ''), `${path.replace(/\/$/, '')}/**`].map((pattern) => `Read(${pattern})`);
  });

  return {
    ...connection,
    ...passed,
    env: { ...asRecord(connection.env), ...asRecord(passed.env) },
    disableAllHooks: true,
    permissions: {
      ...asRecord(passed.permissions),
      deny: [...asList(field(passed.permissions, 'deny')), ...barred, 'mcp__*'],
    },
  };
}

/** The model that the environment or claude's settings name. */
export function configuredModel(project: Project, launch: Pick<Launch, 'args' | 'childEnv'>): string | undefined {
  const stack = readSettingsStack(project, launch.args);
  const weakestFirst = [
    ...stack.files.map(({ settings }) => settings.model),
    stack.passed.model,
    effectiveEnv(stack, launch.childEnv).ANTHROPIC_MODEL,
  ];
  return weakestFirst.filter((model) => typeof model === 'string').findLast(Boolean);
}

/** The author has the settings of the folder where wogi was started. A reviewer runs in the project's root, and would miss them. */
function connectionOfSubfolder({ cwd, root }: Project, { files }: SettingsStack): ClaudeSettings {
  const connection: ClaudeSettings = {};
  if (cwd === root) return connection;

  for (const { scope, path, settings } of files) {
    if (scope === 'user' || !path.startsWith(join(cwd, '.claude/'))) continue;
    for (const key of CONNECTION_KEYS) connection[key] = settings[key] ?? connection[key];
    connection.env = { ...asRecord(connection.env), ...asRecord(settings.env) };
  }
  return connection;
}
