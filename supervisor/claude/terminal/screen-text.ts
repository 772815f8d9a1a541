const isRule = (row: string | undefined): boolean => /^─{3,}.*─$/.test(row?.trimEnd() ?? '');

/** What stands in claude's prompt box: rows that start with `❯`, between two rules. Undefined if it is not on screen. */
export function boxOn(rows: readonly string[]): { row: number; height: number; text: string } | undefined {
  const start = rows.findLastIndex((row, index) => /^[❯!](\s|$)/.test(row) && isRule(rows[index - 1]));
  const end = rows.findIndex((row, index) => index > start && isRule(row));
  return start < 0 || end < 0
    ? undefined
    : { row: start, height: end - start, text: rows.slice(start, end).join('\n').replace(/^❯/, '').trim() };
}

export const draftOn = (rows: readonly string[]): string | undefined => boxOn(rows)?.text;

/** Whether claude itself has drawn the screen: its prompt box, or a dialog with a highlighted choice. */
export const looksLikeClaude = (rows: readonly string[]): boolean =>
  rows.some((row) => /^[─▔]{10}/.test(row)) && rows.some((row) => /^\s*❯/.test(row));

export const saysSuspended = (rows: readonly string[]): boolean =>
  /Claude Code is suspended|has been suspended/.test(rows.join(' '));

/** The rows under the prompt box. */
const hints = (rows: readonly string[]): string => rows.slice(rows.findLastIndex(isRule) + 1).join(' ');

/** A menu's last row names its keys, right above the prompt box. */
export const showsMenu = (rows: readonly string[]): boolean =>
  rows
    .slice(0, (boxOn(rows)?.row ?? 1) - 1)
    .filter(Boolean)
    .slice(-2)
    .some((row) => /(^|·) *esc to (cancel|close|exit|go back)\b/i.test(row));

export const saysWorking = (rows: readonly string[]): boolean => /esc to interrupt/.test(hints(rows));

const MODES = {
  'bypass permissions on': 'bypassPermissions',
  'accept edits on': 'acceptEdits',
  'plan mode on': 'plan',
  'auto mode on': 'auto',
  'manual mode on': 'default',
  "don't ask on": 'dontAsk',
};

export const permissionModeOn = (rows: readonly string[]): string | undefined =>
  Object.entries(MODES).find(([words]) => new RegExp(`[⏵⏸] ${words}`).test(hints(rows)))?.[1];

/** While claude retries a request, its spinner's row gives the status. No hook does until it gives up, minutes later. */
export const saysSignInFailed = (rows: readonly string[]): boolean =>
  rows.some((row) => /^[^\s●⏺❯] 401 .*· retrying in/i.test(row));

/** The menu that follows a usage limit. Its other choices cost money, so it is only ever sent Esc. */
export const showsLimitMenu = (rows: readonly string[]): boolean =>
  draftOn(rows) === undefined && rows.some((row) => /^\s*(❯ )?\s*\d\. Stop and wait for limit to reset/.test(row));

/** `/rewind`, or Esc twice, lists the earlier prompts, and then the choices of what to restore. */
export function rewindMenuOn(rows: readonly string[]): 'prompts' | 'choices' | undefined {
  if (draftOn(rows) !== undefined && !showsMenu(rows)) return undefined;
  if (rows.some((row) => /^\s*(❯ )?\s*\d\. Restore (code|conversation)/.test(row))) return 'choices';
  return rows.some((row) => /^\s*Restore (the code|and fork|the conversation)/.test(row)) ? 'prompts' : undefined;
}

export interface StatusReport {
  status: 'idle' | 'working' | 'waiting';
  on?: string;
}

const STATES: Record<string, StatusReport['status']> = {
  idle: 'idle',
  done: 'idle',
  error: 'idle',
  working: 'working',
  blocked: 'waiting',
};

export function parseStatusReport(data: string): StatusReport | undefined {
  const fields = new Map(data.split(':').map((pair) => [pair.split('=')[0], pair.slice(pair.indexOf('=') + 1)]));
  const status = fields.has('id') ? undefined : STATES[fields.get('state') ?? ''];
  const on = Buffer.from(fields.get('msg') ?? '', 'base64').toString() || fields.get('kind');
  return status && { status, on: status === 'waiting' ? on : undefined };
}

export const showsQueuedPrompt = (rows: readonly string[]): boolean =>
  rows.some((row) => /to edit queued messages/.test(row));

export const showsStash = (rows: readonly string[]): boolean => rows.some((row) => /draft stashed\s*$/.test(row));

export const isResumeAdvice = (row: string): boolean => row.startsWith('Resume this session with:');
