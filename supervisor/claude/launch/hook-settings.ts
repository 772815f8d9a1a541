import type { ClaudeSettings } from '../../../state/config/claude-settings.js';
import { asList, asRecord } from '../../../state/files/fields.js';
import { openPort } from '../settings/sandbox.js';
import type { SettingsStack } from '../settings/stack.js';

/** How long claude waits for a verdict before it blocks the call. */
const HOOK_TIMEOUT_SECONDS = 30;

/** A check has a time limit of its own. */
const CHECKS_TIMEOUT_SECONDS = 86_400;

const GATING_EVENTS = ['PreToolUse', 'PreSkillShellCommand'];
const WATCHED_EVENTS = `PostToolUse PostToolUseFailure PostToolBatch PermissionRequest UserPromptSubmit Stop StopFailure
  Interrupt SubagentStart SubagentStop ConfigChange PostCompact`.split(/\s+/);

export interface HookPlan {
  url: string;
  token: string;
  /** A command that forwards a hook to wogi. It is slower than claude's own request. */
  relay: string;
  /** Claude's own requests would not get through, so all hooks take the relay. */
  relaysAll?: boolean;
  /** Claude does not send SessionStart to http hooks. */
  relaysStart?: boolean;
  /** The end of a turn waits for the project's checks, however long they take. */
  waitsForChecks?: boolean;
  /** Events besides those that a session needs. */
  extraEvents?: readonly string[];
}

export type Hooks = Record<string, unknown[]>;

/** wogi's hooks, by event. */
export function hooksFor(plan: HookPlan): Hooks {
  const { url, token, relay, relaysAll, relaysStart, waitsForChecks, extraEvents = [] } = plan;
  const command = { type: 'command', command: relay, timeout: HOOK_TIMEOUT_SECONDS };
  const http = { type: 'http', url, headers: { Authorization: `Bearer ${token}` }, timeout: HOOK_TIMEOUT_SECONDS };
  const hook = relaysAll ? command : http;

  const hooks: Hooks = {};
  const set = (event: string, handler: object): void => {
    hooks[event] = [{ hooks: [handler] }];
  };
  for (const event of GATING_EVENTS) set(event, { ...hook, onFailure: 'block' });
  for (const event of [...WATCHED_EVENTS, ...extraEvents]) set(event, hook);
  if (waitsForChecks) set('Stop', { ...hook, timeout: CHECKS_TIMEOUT_SECONDS });
  if (relaysStart) set('SessionStart', command);
  return hooks;
}

/** The person's `--settings` with wogi's hooks added, and what lets them through. Claude takes only the last such flag. */
export function withHooks(
  { files, passed }: SettingsStack,
  { hooks, url, runDir, allowsTools }: { hooks: Hooks; url: string; runDir: string; allowsTools: boolean },
): ClaudeSettings {
  const merged = { ...asRecord(passed.hooks) };
  for (const [event, added] of Object.entries(hooks)) merged[event] = [...asList(merged[event]), ...added];

  // Setting the list where there is none would block the person's own http hooks.
  const isListed = [passed, ...files.map(({ settings }) => settings)].some(
    ({ allowedHttpHookUrls }) => allowedHttpHookUrls,
  );
  const permissions = asRecord(passed.permissions);
  return {
    ...passed,
    hooks: merged,
    disableAllHooks: false,
    sandbox: openPort(passed, url, runDir),
    ...(allowsTools && { permissions: { ...permissions, allow: [...asList(permissions.allow), 'mcp__wogi__*'] } }),
    ...(isListed && { allowedHttpHookUrls: [...asList(passed.allowedHttpHookUrls), url] }),
  };
}
