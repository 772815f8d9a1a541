import { join } from 'node:path';
import { parseClaudeSettings } from '../../../state/config/claude-settings.js';
import { asList, asRecord } from '../../../state/files/fields.js';
import { type Argument, flagValue, parseClaudeArguments } from '../../claude/cli/arguments.js';
import { useGitFolder } from '../../landing/worktrees/isolation/git-folders.js';
import type { EventBus } from '../../platform/event-bus.js';

/** Git runs what these name, and wogi's git is outside the sandbox. */
const READ_ONLY = ['config', 'hooks', 'worktrees'];

/**
 * As it starts, claude follows a worktree to its repository, for the person's trust, permission rules, MCP servers and
 * memory. So each claude starts in an ordinary worktree, which is isolated before that claude's first call.
 */
export function isolateOnceStarted(bus: EventBus, workTree: string, gitFolder: string): void {
  let isStarting = true;
  bus.subscribe((event) => {
    const isNewClaude = event.type === 'restart' && event.isNewProcess;
    const hasStarted = isStarting && ['conversation', 'prompt', 'tool-started'].includes(event.type);
    if (!isNewClaude && !hasStarted) return;

    isStarting = isNewClaude;
    bus.tolerate('workers', () => useGitFolder(workTree, isNewClaude ? undefined : gitFolder));
  });
}

/** Lets a sandboxed worker write its own refs, as claude lets it write the repository's. `args` have their settings as JSON. */
export function openToSandbox(gitFolder: string, args: readonly Argument[]): Argument[] {
  const settings = parseClaudeSettings(flagValue(args, '--settings'));
  const sandbox = asRecord(settings.sandbox);
  const given = asRecord(sandbox.filesystem);
  const filesystem = {
    ...given,
    allowWrite: [...asList(given.allowWrite), gitFolder],
    denyWrite: [...asList(given.denyWrite), ...READ_ONLY.map((name) => join(gitFolder, name))],
  };
  return [
    ...args.filter(({ flag }) => flag !== '--settings'),
    ...parseClaudeArguments(['--settings', JSON.stringify({ ...settings, sandbox: { ...sandbox, filesystem } })]),
  ];
}
