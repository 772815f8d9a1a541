import { join } from 'node:path';
import { attempt } from '../errors.js';
import { asRecord } from '../files/fields.js';
import type { Project } from '../project/project.js';

/** Claude validates its own settings. wogi looks only at the few keys that decide whether its hooks run. */
export type ClaudeSettings = Record<string, unknown>;

export interface SettingsSource {
  scope: 'user' | 'project' | 'local' | 'managed';
  path: string;
  settings: ClaudeSettings;
}

export const MANAGED_FOLDER =
  process.platform === 'darwin' ? '/Library/Application Support/ClaudeCode' : '/etc/claude-code';

/** Weakest first. */
export function claudeSettingsFiles(project: Project): Omit<SettingsSource, 'settings'>[] {
  const folders = [...new Set([project.workTree, project.root, project.cwd])];
  return [
    { scope: 'user', path: join(project.claudeHome, 'settings.json') },
    ...folders.flatMap((folder) => [
      { scope: 'project' as const, path: join(folder, '.claude/settings.json') },
      { scope: 'local' as const, path: join(folder, '.claude/settings.local.json') },
    ]),
    { scope: 'managed', path: join(MANAGED_FOLDER, 'managed-settings.json') },
  ];
}

/** Claude reports a broken settings file itself and skips it, so here it counts as setting nothing. */
export const parseClaudeSettings = (text: string | undefined): ClaudeSettings =>
  asRecord(text && attempt(() => JSON.parse(text)));

export const isSwitchedOn = (value: unknown): boolean => /^(1|true|yes|on)$/i.test(String(value));

/** The variable in `env` that turns all hooks off. */
export const hookKillingVariable = (env: unknown): string | undefined =>
  ['CLAUDE_CODE_SIMPLE', 'CLAUDE_CODE_SAFE_MODE'].find((name) => isSwitchedOn(asRecord(env)[name]));

/** The keys by which a change to a settings file would keep wogi's hooks from running. */
export function hookSwitchesThrown(before: string | undefined, after: string | undefined): string[] {
  const switches = (text: string | undefined): string[] => {
    const settings = parseClaudeSettings(text);
    return [
      settings.disableAllHooks && 'disableAllHooks',
      settings.allowManagedHooksOnly && 'allowManagedHooksOnly',
      settings.allowedHttpHookUrls && 'allowedHttpHookUrls',
      settings.httpHookAllowedEnvVars !== undefined && 'httpHookAllowedEnvVars',
      hookKillingVariable(settings.env),
    ].filter((key) => typeof key === 'string');
  };
  const already = switches(before);
  return switches(after).filter((key) => !already.includes(key));
}
