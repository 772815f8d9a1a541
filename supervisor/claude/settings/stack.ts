import { resolve } from 'node:path';
import {
  type ClaudeSettings,
  claudeSettingsFiles,
  parseClaudeSettings,
  type SettingsSource,
} from '../../../state/config/claude-settings.js';
import { attempt, UserError } from '../../../state/errors.js';
import { isRecord } from '../../../state/files/fields.js';
import { readText } from '../../../state/files/read.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { showPath } from '../../../state/project/project.js';
import { type Argument, flagValue, hasFlag } from '../cli/arguments.js';

/** All the settings that claude will load besides wogi's, weakest first. */
export interface SettingsStack {
  files: SettingsSource[];
  /** What the person passed with `--settings`. */
  passed: ClaudeSettings;
}

/** One layer of the stack, with the name by which a message can send the person to it. */
export interface NamedSettings {
  name: string;
  scope: SettingsSource['scope'] | 'flag';
  settings: ClaudeSettings;
}

const POLICY_NAME = 'your managed settings';

/** `policy` is what claude has said its managed settings are, from all their sources. It stands for the managed file. */
export function readSettingsStack(project: Project, args: readonly Argument[], policy?: ClaudeSettings): SettingsStack {
  const scopes = hasFlag(args, '--restricted')
    ? []
    : flagValue(args, '--setting-sources')
        ?.split(',')
        .map((scope) => scope.trim());
  const files = readClaudeSettings(project)
    .filter(({ scope }) => scope === 'managed' || !scopes || scopes.includes(scope))
    .map((file) => (file.scope === 'managed' && policy ? { ...file, settings: policy } : file));
  return { files, passed: readPassed(project, args) };
}

export const readClaudeSettings = (project: Project): SettingsSource[] =>
  claudeSettingsFiles(project).map((file) => ({
    ...file,
    settings: parseClaudeSettings(attempt(() => readText(file.path))),
  }));

/** Weakest first: the managed settings outrank `--settings`. */
export function layersOf(project: Project, { files, passed }: SettingsStack): NamedSettings[] {
  const own = files.filter(({ scope }) => scope !== 'managed');
  const managed = files.filter(({ scope }) => scope === 'managed');
  return [
    ...own.map(({ path, scope, settings }) => ({ name: showPath(project, path), scope, settings })),
    { name: '--settings', scope: 'flag', settings: passed },
    ...managed.map(({ scope, settings }) => ({ name: POLICY_NAME, scope, settings })),
  ];
}

/** The environment as claude will see it: settings files can add to it. */
export const effectiveEnv = ({ files, passed }: SettingsStack, env: Environment): Record<string, unknown> =>
  Object.assign({}, env, ...files.map(({ settings }) => settings.env), passed.env);

function readPassed(project: Project, args: readonly Argument[]): ClaudeSettings {
  if (!hasFlag(args, '--settings')) return {};
  const value = flagValue(args, '--settings');
  if (!value) throw new UserError('--settings needs a file or a JSON object.');

  const isInline = value.trimStart().startsWith('{');
  const text = isInline ? value : readText(resolve(project.cwd, value));
  if (text === undefined) throw new UserError(`--settings: there is no file ${value}.`);

  const passed: unknown = attempt(() => JSON.parse(text));
  if (!isRecord(passed))
    throw new UserError(`--settings: ${isInline ? 'the value' : value} is not a valid JSON object.`);
  return passed;
}
