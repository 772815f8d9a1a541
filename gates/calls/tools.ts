import { isAbsolute, resolve } from 'node:path';
import type { Effect } from '../effects/effect.js';
import { actsOfMcpTool } from '../effects/outside/mcp-tools.js';
import { worktreeDiscard } from '../effects/worktrees.js';
import { type Surroundings, shellEffects } from './shell-effects.js';

export interface ToolCall {
  tool: string;
  input: Record<string, unknown>;
  cwd: string;
}

/** Claude's tools that change no file. A subagent's own calls are hooked one by one. Any other tool is unknown. */
const HARMLESS_TOOLS = new Set(
  `Agent Task Workflow Skill ToolSearch AskUserQuestion EnterPlanMode ExitPlanMode WebFetch WebSearch LSP
   TodoWrite TaskCreate TaskUpdate TaskGet TaskList TaskStop TaskOutput BashOutput KillShell
   ListAgents SendMessage SendUserMessage PushNotification ReadNotifications ReportFindings ScheduleWakeup CronList
   ListMcpResourcesTool ReadMcpResourceTool ReadMcpResourceDirTool RefreshMcpTools StructuredOutput`.split(/\s+/),
);

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** What a tool call would do. */
export function effectsOf(call: ToolCall, around: Surroundings): Effect[] {
  const { tool, input, cwd } = call;
  const locate = (path: string): string =>
    around.disk.realPath(resolve(cwd, path.replace(/^~(?=\/|$)/, around.env.HOME ?? '~')));
  const named = textOf(input.file_path ?? input.notebook_path);
  const path = named === undefined ? undefined : locate(named);
  const command = textOf(input.command);
  if (HARMLESS_TOOLS.has(tool) || tool.startsWith('mcp__wogi__') || (tool === 'CronCreate' && !input.durable))
    return [];
  if (tool === 'Bash' || tool === 'Monitor') return command === undefined ? [] : shellEffects(command, cwd, around);
  if (tool === 'Glob' || tool === 'Grep')
    return [{ kind: 'read', path: locate(textOf(input.path) ?? '.'), recursive: tool === 'Grep' }];
  if (tool.startsWith('mcp__'))
    return [...actsOfMcpTool(tool.split('__').at(-1) ?? '', input), ...mcpEffects(call, locate)];
  if (path && tool === 'Read') return [{ kind: 'read', path }];
  if (path && tool === 'Write') return [{ kind: 'write', path, text: textOf(input.content) }];
  if (path && tool === 'NotebookEdit') return [{ kind: 'write', path, via: textOf(input.new_source) }];
  if (path && (tool === 'Edit' || tool === 'MultiEdit')) {
    return (Array.isArray(input.edits) ? input.edits : [input]).map((edit: ToolCall['input']) => ({
      kind: 'write',
      path,
      text: textOf(edit.new_string),
      how: { replaces: textOf(edit.old_string) ?? '', everywhere: edit.replace_all === true },
    }));
  }
  // Without `discard_changes`, claude itself refuses to remove a worktree that holds work.
  const discards = tool === 'ExitWorktree' && input.action === 'remove' && input.discard_changes === true;
  return (
    (discards && worktreeDiscard(cwd, around.disk)) || [{ kind: 'unknown', why: `the ${tool} tool`, code: command }]
  );
}

const MCP_PATH_KEYS = /^(path|paths|file|file_?path|file_?name|relative_path|source|destination)$/i;
const MCP_VERBS = [
  ['delete', /^(delete|remove|unlink)_?(file|dir|folder|path)/i],
  ['write', /^(write|edit|create|append|patch|replace|update)_?(text_)?(file|dir|folder)/i],
  ['read', /^(read|get|list|search)_?(text_|media_|multiple_)?(file|dir|folder)/i],
] as const;

/** An MCP tool can do anything. One named like a file tool is also taken at its word, unless its file is remote. */
function mcpEffects({ tool, input }: ToolCall, locate: (path: string) => string): Effect[] {
  const unknown: Effect = { kind: 'unknown', why: `the MCP tool ${tool}` };
  const kind = MCP_VERBS.find(([, verb]) => verb.test(tool.split('__').at(-1) ?? ''))?.[0];
  const isRemote = ['repo', 'owner', 'bucket', 'project_id'].some((key) => key in input);
  const paths = Object.entries(input)
    .flatMap(([key, value]) => (MCP_PATH_KEYS.test(key) ? [value].flat() : []))
    .filter((value) => typeof value === 'string')
    .filter((value) => !isRemote || isAbsolute(value))
    .map(locate);
  if (!kind) return [unknown];
  const text = /^(write|create)/i.test(tool.split('__').at(-1) ?? '') ? textOf(input.content) : undefined;
  const claimed = paths.map((path): Effect => {
    if (kind === 'write') return { kind, path, text, via: JSON.stringify(input) };
    return kind === 'delete' ? { kind, path, recursive: true } : { kind, path };
  });
  return [...claimed, unknown];
}

/** What a call is about, in a few words, for the panes and the journal. */
export function targetOf({ input }: ToolCall, show: (path: string) => string): string {
  const path = textOf(input.file_path ?? input.notebook_path);
  if (path !== undefined) return show(path);
  const keys = ['command', 'pattern', 'url', 'query', 'subject', 'title', 'description', 'skill', 'path'];
  return keys.map((key) => textOf(input[key])).find(Boolean) ?? '';
}
