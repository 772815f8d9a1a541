import { join, relative, resolve } from 'node:path';
import type { Worktree } from '../../../state/autonomy/worktrees.js';
import { UserError } from '../../../state/errors.js';
import { conflictLine } from '../../../state/files/text.js';
import type { Environment } from '../../../state/project/project.js';
import type { Completion } from '../../../state/tasks/completion.js';
import { list } from '../../../state/text/phrases.js';
import { realDisk } from '../../platform/disk.js';
import { branchOf, identity, isMerging } from '../../platform/git/repository.js';
import { fromBytes, type GitOptions, git, HookRefusal, nulSeparated } from '../../platform/git/run.js';
import { runShellCommand } from '../../platform/run-command.js';
import { commitMessage } from '../commit.js';
import { checkOutSubmodules } from './dependencies.js';
import { stageWork } from './staging.js';
import type { Source } from './worktree.js';

/** A worker's finished work as one commit on top of `head`, checked there; or else why it goes back. */
export async function bringOnto(
  head: string,
  tree: Worktree,
  completion: Completion,
  { project, settings }: Source,
  {
    env,
    signal,
    spec,
    save,
  }: { env: Environment; signal: AbortSignal; spec: string; save(changes: Partial<Worktree>): void },
): Promise<{ commit: string; files: string[] } | { refusal: string }> {
  const { path, folder, commands } = tree;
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

  await stageWork(tree, tree.base, project, spec);
  await run(['commit', '-q', '--allow-empty', '--no-gpg-sign', '-m', `Work on ${completion.taskId}`]);
  const left = await run(['status', '--porcelain', '-uno', '--ignore-submodules=none', '--', '.', ':!*.local.*']);
  if (left || /^:\d+ 160000/m.test(await run(['diff', '--raw', tree.base, 'HEAD'])))
    throw new UserError(`It has changed a submodule, which wogi cannot land. The work is in ${path}.`);
  if (!tree.proved) save({ proved: await run(['rev-parse', 'HEAD']) });
  // After an amend or a rebase, git would take what the person removed for this task's own work.
  const isRewritten = (await run(['merge-base', tree.base, head], { accept: [1] })) !== tree.base;
  const base = isRewritten
    ? await run(['commit-tree', '--no-gpg-sign', '-m', 'Rewritten', '-p', tree.base, '-p', head, `${head}^{tree}`])
    : head;
  await run(['merge', '-q', '--no-edit', '--no-gpg-sign', '--ff', base], { accept: [1] });
  save({ base });
  await checkOutSubmodules(tree.source, path);
  const conflicts = await unmerged();
  if (conflicts.length > 0) return conflict(conflicts);

  const tip = await run(['rev-parse', 'HEAD']);
  await run(['merge-base', '--is-ancestor', head, tip]);
  const hasMoved = await run(['diff', '--name-only', tree.proved ?? head, tip, '--', '.', `:!${own}`]);
  // If nothing else has landed, the proof is of this very code.
  for (const command of hasMoved ? commands : []) {
    const { passed, output } = await runShellCommand(command, folder, env, settings.checkTimeoutSeconds, signal);
    signal.throwIfAborted();
    if (!passed)
      return {
        refusal: `Other work has landed, and is merged into your worktree. Together with it, \`${command}\` fails:\n${output}`,
      };
  }
  save({ proved: tip, base: head });
  // Husky keeps its hooks in an ignored folder, which no worktree has.
  const hooks = resolve(
    tree.source,
    await run(['config', '--type=path', 'core.hooksPath'], { accept: [1], runsHooks: true }),
  );
  const lentHooks = hooks !== tree.source && {
    GIT_CONFIG_COUNT: '1',
    GIT_CONFIG_KEY_0: 'core.hooksPath',
    GIT_CONFIG_VALUE_0: hooks,
  };
  await run(['reset', '-q', '--soft', head]);
  try {
    await run(['commit', '-q', '--allow-empty', '--cleanup=whitespace', '-m', commitMessage(completion)], {
      runsHooks: true,
      env: { ...who, ...lentHooks },
    });
  } catch (error) {
    await run(['reset', '-q', '--soft', tip]);
    if (error instanceof HookRefusal) return { refusal: `The commit was refused by a git hook:\n${error.message}` };
    throw error;
  }
  const files = nulSeparated(await run(['diff', '--name-only', '-z', '--relative', head, 'HEAD'], { cwd: folder }));
  return { commit: await run(['rev-parse', 'HEAD']), files };
}

/** Work lands on the branch that it was begun on, while that exists, and never in the middle of a merge or a rebase. */
export async function whyNotHere({ source, onto }: Worktree): Promise<string | undefined> {
  if (isMerging(source)) return 'A merge or a rebase is under way in your folder.';
  const isElsewhere =
    onto &&
    onto !== (await branchOf(source)) &&
    (await git(['rev-parse', '-q', '--verify', `refs/heads/${onto}`], { cwd: source, accept: [1] }));
  return isElsewhere ? `It was begun on ${onto}, and your folder is no longer on that branch.` : undefined;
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
