import { resolve } from 'node:path';
import {
  type ClaudeSettings,
  claudeSettingsFiles,
  hookKillingVariable,
  parseClaudeSettings,
  type SettingsSource,
} from '../../../state/config/claude-settings.js';
import { attempt, UserError } from '../../../state/errors.js';
import { asList, asRecord, isRecord } from '../../../state/files/fields.js';
import { readText } from '../../../state/files/read.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { showPath } from '../../../state/project/project.js';
import { type Argument, CLAUDE_SYNTAX, flagValue, hasFlag } from './arguments.js';

/** How long claude waits for a verdict before it blocks the call. */
const HOOK_TIMEOUT_SECONDS = 30;

/** A check has a time limit of its own. */
const CHECKS_TIMEOUT_SECONDS = 86_400;

const GATING_EVENTS = ['PreToolUse', 'PreSkillShellCommand'];
const WATCHED_EVENTS = `PostToolUse PostToolUseFailure PostToolBatch PermissionRequest UserPromptSubmit Stop StopFailure
  Interrupt SubagentStart SubagentStop ConfigChange PostCompact`.split(/\s+/);

/** All the settings that claude will load besides wogi's, weakest first. */
export interface SettingsStack {
  files: SettingsSource[];
  /** What the person passed with `--settings`. */
  passed: ClaudeSettings;
}

export function readSettingsStack(project: Project, args: readonly Argument[]): SettingsStack {
  const scopes = hasFlag(args, '--restricted')
    ? []
    : flagValue(args, '--setting-sources')
        ?.split(',')
        .map((scope) => scope.trim());
  const files = readClaudeSettings(project).filter(
    ({ scope }) => scope === 'managed' || !scopes || scopes.includes(scope),
  );
  if (!hasFlag(args, '--settings')) return { files, passed: {} };
  const value = flagValue(args, '--settings');
  if (!value) throw new UserError('--settings needs a file or a JSON object.');
  const isInline = value.trimStart().startsWith('{');
  const text = isInline ? value : readText(resolve(project.cwd, value));
  if (text === undefined) throw new UserError(`--settings: there is no file ${value}.`);
  const passed: unknown = attempt(() => JSON.parse(text));
  if (!isRecord(passed))
    throw new UserError(`--settings: ${isInline ? 'the value' : value} is not a valid JSON object.`);
  return { files, passed };
}

/** The environment as claude will see it: settings files can add to it. */
export const effectiveEnv = ({ files, passed }: SettingsStack, env: Environment): Record<string, unknown> =>
  Object.assign({}, env, ...files.map(({ settings }) => settings.env), passed.env);

/** Why claude will run none of wogi's hooks, where that can be told before it starts. */
export function whyHooksAreOff(
  project: Project,
  args: readonly Argument[],
  env: Environment,
  { files, passed }: SettingsStack,
): string | undefined {
  const flag = args.find((argument) => CLAUDE_SYNTAX.turnsHooksOff.has(argument.flag ?? ''))?.flag;
  if (flag) return `${flag} turns all hooks off. Start wogi without it.`;
  const variable = hookKillingVariable(env);
  if (variable) return `${variable} turns all hooks off. Unset it.`;
  const named = [
    ...files.map((file) => ({ ...file, name: showPath(project, file.path) })),
    { scope: 'flag', name: '--settings', settings: passed },
  ];
  for (const { name, scope, settings } of named) {
    const key =
      hookKillingVariable(settings.env) ??
      (scope === 'managed' && settings.allowManagedHooksOnly ? 'allowManagedHooksOnly' : undefined);
    if (key) return `${key} in ${name} turns wogi's hooks off. Remove it.`;
  }
  const disabler = named.findLast(({ settings }) => settings.disableAllHooks !== undefined);
  if (!disabler?.settings.disableAllHooks) return undefined;
  // wogi can outrank a file's disableAllHooks, but that would also wake the hooks that it was set to silence.
  const wouldWakeOthers = named.some(
    ({ settings }) => Object.keys({ ...asRecord(settings.hooks), ...asRecord(settings.enabledPlugins) }).length > 0,
  );
  const canOverride = !wouldWakeOthers && disabler.scope !== 'flag' && disabler.scope !== 'managed';
  return canOverride ? undefined : `disableAllHooks in ${disabler.name} turns all hooks off. Remove it.`;
}

export interface HookAddress {
  url: string;
  token: string;
  /** A command that forwards SessionStart, which claude does not send to http hooks. */
  relay?: string;
  allowsTools?: boolean;
  /** The end of a turn waits for the project's checks, however long they take. */
  waitsForChecks?: boolean;
}

/** The person's `--settings` with wogi's hooks added. Claude takes only the last such flag. */
export function withHooks(
  { files, passed }: SettingsStack,
  { url, token, relay, allowsTools, waitsForChecks }: HookAddress,
): ClaudeSettings {
  const http = { type: 'http', url, headers: { Authorization: `Bearer ${token}` }, timeout: HOOK_TIMEOUT_SECONDS };
  const hooks = { ...asRecord(passed.hooks) };
  const add = (event: string, hook: object): void => {
    hooks[event] = [...asList(hooks[event]), { hooks: [hook] }];
  };
  for (const event of GATING_EVENTS) add(event, { ...http, onFailure: 'block' });
  for (const event of WATCHED_EVENTS)
    add(event, event === 'Stop' && waitsForChecks ? { ...http, timeout: CHECKS_TIMEOUT_SECONDS } : http);
  if (relay) add('SessionStart', { type: 'command', command: relay, timeout: HOOK_TIMEOUT_SECONDS });
  // Setting the list where there is none would block the person's own http hooks.
  const isListed = [passed, ...files.map(({ settings }) => settings)].some(
    ({ allowedHttpHookUrls }) => allowedHttpHookUrls,
  );
  return {
    ...passed,
    hooks,
    disableAllHooks: false,
    ...(allowsTools && {
      permissions: {
        ...asRecord(passed.permissions),
        allow: [...asList(asRecord(passed.permissions).allow), 'mcp__wogi__*'],
      },
    }),
    ...(isListed && { allowedHttpHookUrls: [...asList(passed.allowedHttpHookUrls), url] }),
  };
}

export const readClaudeSettings = (project: Project): SettingsSource[] =>
  claudeSettingsFiles(project).map((file) => ({
    ...file,
    settings: parseClaudeSettings(attempt(() => readText(file.path))),
  }));
