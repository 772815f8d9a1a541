import { type Argument, hasFlag, parseClaudeArguments } from '../cli/arguments.js';
import { commandOf, type Launch } from '../launch/launch.js';
import type { ClaudeCommand } from '../launch/transport.js';

/** What chose the first conversation, its folder or its prompt. */
const FIRST_ONLY = `-c --continue -r --resume --session-id --fork-session --from-pr --teleport -w --worktree --file
  --resume-session-at --resume-drops-turn --rewind-files --prefill --`;
const BYPASS = '--dangerously-skip-permissions';
const MAY_BYPASS = '--allow-dangerously-skip-permissions';

export interface Carried {
  permissionMode?: string;
  model?: string;
  resume?: Continuation;
  /** The Task list that the new conversation goes on with. */
  todoList?: string;
  /** The worktree that claude made for itself. */
  worktree?: string;
}

/** The person's arguments, for a later claude. */
export function carriedArguments(args: readonly Argument[], { permissionMode, model, resume }: Carried): Argument[] {
  const replaced = [
    ...FIRST_ONLY.split(/\s+/),
    ...(permissionMode ? ['--permission-mode', BYPASS] : []),
    ...(model ? ['--model'] : []),
  ];
  const couldBypass =
    hasFlag(args, BYPASS) ||
    args.some(({ flag, values }) => flag === '--permission-mode' && values[0] === 'bypassPermissions');
  const added = [
    ...(permissionMode ? ['--permission-mode', permissionMode] : []),
    // Whoever could switch to bypassing before still can.
    ...(permissionMode && permissionMode !== 'bypassPermissions' && couldBypass ? [MAY_BYPASS] : []),
    ...(model ? ['--model', model] : []),
    ...(resume ? ['--resume', resume.id, ...(resume.isFork ? ['--fork-session'] : [])] : []),
  ];
  return [...args.filter(({ flag }) => flag !== undefined && !replaced.includes(flag)), ...parseClaudeArguments(added)];
}

/** The command for a later claude of the same launch. */
export function restartCommand(launch: Launch, carried: Carried): ClaudeCommand {
  const { todoList, worktree } = carried;
  const command = commandOf(launch, carriedArguments(launch.args, carried));
  return {
    ...command,
    cwd: (hasFlag(launch.args, '-w', '--worktree') && worktree) || command.cwd,
    env: { ...(todoList && { CLAUDE_CODE_TASK_LIST_ID: todoList }), ...command.env },
  };
}

/** An earlier conversation that a new claude goes on with. */
export interface Continuation {
  id: string;
  isFork: boolean;
}
