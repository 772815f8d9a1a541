import { rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { realDisk } from '../../gates/effects/disk.js';
import type { Completion } from '../../state/autonomy/summary.js';
import type { Worktree } from '../../state/autonomy/worktrees.js';
import { conflictLine } from '../../state/files/text.js';
import type { Environment } from '../../state/project/locate.js';
import { list } from '../../state/text/phrases.js';
import { fromBytes, type GitOptions, git, HookRefusal, nulSeparated } from '../git.js';
import { commitMessage } from '../landing/commit.js';
import { identity } from '../landing/own-files.js';
import { runCheck } from '../workflow/run-check.js';
import type { Source } from './worktree.js';

/** A worker's finished work as one commit on top of `head`, checked there; or else why it goes back. */
export async function bringOnto(
  head: string,
  { path, folder, commands }: Worktree,
  completion: Completion,
  { project, settings }: Source,
  { env, signal }: { env: Environment; signal: AbortSignal },
): Promise<{ commit: string; files: string[] } | { refusal: string }> {
  const who = await identity(project);
  const run = async (args: string[], options: Partial<GitOptions> = {}): Promise<string> =>
    fromBytes(await git(args, { cwd: path, env: who, ...options }));
  const own = relative(path, join(folder, '.workflow'));
  const unmerged = async (): Promise<string[]> =>
    nulSeparated(await run(['diff', '--name-only', '-z', '--diff-filter=U']));
  const conflict = (files: string[]): { refusal: string } => ({
    refusal: `Other work has landed, and conflicts with this in ${list(files, 20)}. The merge is under way in your worktree: resolve the markers so that both changes work.`,
  });
  const unresolved = (await unmerged()).filter((file) => conflictLine(realDisk.text(join(path, file)) ?? ''));
  if (unresolved.length > 0) return conflict(unresolved);

  // The worker's own queue and log stay behind, as do the settings that it was lent.
  const isMerging = await run(['rev-parse', '-q', '--verify', 'MERGE_HEAD'], { accept: [1] });
  const base = isMerging || (await run(['merge-base', 'HEAD', head]));
  const lent = ['.claude/settings.local.json', 'CLAUDE.local.md'].map((name) => relative(path, join(folder, name)));
  rmSync(join(path, own), { recursive: true, force: true });
  await run(['add', '-A']);
  await run(['reset', '-q', base, '--', own, ...lent]);
  await run(['checkout', '-q', '--', own], { accept: [1] });
  await run(['commit', '-q', '--allow-empty', '--no-gpg-sign', '-m', `Work on ${completion.taskId}`]);
  await run(['merge', '-q', '--no-edit', '--no-gpg-sign', '--ff', head], { accept: [1] });
  const conflicts = await unmerged();
  if (conflicts.length > 0) return conflict(conflicts);

  const tip = await run(['rev-parse', 'HEAD']);
  await run(['merge-base', '--is-ancestor', head, tip]);
  const hasMoved = await run(['diff', '--name-only', base, head, '--', '.', `:!${own}`]);
  // If nothing else has landed, the proof is of this very code.
  for (const command of hasMoved ? commands : []) {
    const { passed, output } = await runCheck(command, folder, env, settings.checkTimeoutSeconds, signal);
    signal.throwIfAborted();
    if (!passed)
      return {
        refusal: `Other work has landed, and is merged into your worktree. Together with it, \`${command}\` fails:\n${output}`,
      };
  }
  await run(['reset', '-q', '--soft', head]);
  try {
    await run(['commit', '-q', '--allow-empty', '--cleanup=whitespace', '-m', commitMessage(completion)], {
      runsHooks: true,
    });
  } catch (error) {
    await run(['reset', '-q', '--soft', tip]);
    if (error instanceof HookRefusal) return { refusal: `The commit was refused by a git hook:\n${error.message}` };
    throw error;
  }
  const files = nulSeparated(await run(['diff', '--name-only', '-z', '--relative', head, 'HEAD'], { cwd: folder }));
  return { commit: await run(['rev-parse', 'HEAD']), files };
}

/** Git refuses to fast-forward over any uncommitted change, or untracked or ignored file. */
export async function fastForward(cwd: string, commit: string): Promise<string | undefined> {
  const run = (args: string[], accept?: number[]): Promise<string> => git(args, { cwd, accept });
  await run(['merge', '-q', '--ff-only', '--no-overwrite-ignore', '--no-autostash', commit], [1, 128]);
  if ((await run(['rev-parse', 'HEAD'])) === commit) return undefined;
  const changed = nulSeparated(await run(['diff', '--name-only', '-z', 'HEAD', commit]));
  const dirty = nulSeparated(
    await run([
      'status',
      '--porcelain',
      '-z',
      '--ignored',
      '--untracked-files=all',
      '--no-renames',
      '--',
      ...changed.slice(0, 500).map((name) => `:(literal)${fromBytes(name)}`),
    ]),
  );
  return dirty.length > 0
    ? `Landing it would overwrite your uncommitted ${list(dirty.map((entry) => fromBytes(entry.slice(3))))}.`
    : 'Git would not fast-forward your branch to it.';
}
