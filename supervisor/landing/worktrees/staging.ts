import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import type { Worktree } from '../../../state/autonomy/worktrees.js';
import { attempt } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import { readText } from '../../../state/files/read.js';
import { MAP_NAMES, mapPath } from '../../../state/memory/maps.js';
import type { Project } from '../../../state/project/project.js';
import { confined } from '../../../state/store/confined.js';
import { updateFile } from '../../../state/store/update-file.js';
import { fromBytes, git, nulSeparated, toBytes } from '../../platform/git/run.js';
import { wasPlaceholder } from '../../platform/sandbox-placeholders.js';
import type { IndexFile } from '../git/entries.js';

/** What the person may have changed, or never committed, and a worker needs as it is now. */
export const SETUP =
  /^(config\.json|damage-control\.ya?ml|workflows\/.*|state\/(decisions|request-log|feedback-patterns|\w+-map)\.md|state\/last-(review|audit)\.json)$/;
const BOOKKEEPING = /^(state\/.*\.(json|lock|tmp|gitignore)$|(changes|artifacts|reviews)\/)/;
/** The person's local settings, which a worker is lent. */
export const LOCAL_SETTINGS = ['.claude/settings.local.json', 'CLAUDE.local.md'];
const SUBAGENT_COPIES = ':(glob)**/.claude/worktrees/**';

/**
 * Stages a worker's work on top of its base. Its own queue, log and spec stay behind, as do the settings that it was
 * lent, and what its checks wrote.
 * What it wrote in the maps, and in ignored files under `.workflow/`, goes straight to the person's folder.
 */
export async function stageWork(tree: Worktree, home: Project, spec: string): Promise<void> {
  const { path, folder, base, proved, outputs = [] } = tree;
  const run = async (...args: string[]): Promise<string[]> =>
    nulSeparated(fromBytes(await git(args, { cwd: folder, accept: [1] })));
  const worker = { ...home, root: folder, workTree: path };
  for (const name of MAP_NAMES) {
    const theirs = readText(mapPath(worker, name));
    const [isChanged] = await run('status', '--porcelain', '--ignored', '-z', '--', mapPath(worker, name));
    if (theirs && isChanged) await updateFile(home, mapPath(home, name), (ours = '') => withNewLines(ours, theirs));
  }
  const isWork = (name: string): boolean =>
    name !== spec && ![SETUP, BOOKKEEPING].some((pattern) => pattern.test(relative('.workflow', name)));
  const ignored = await run('ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--', '.workflow');
  const work = [
    ...(await run('diff', '--name-only', '--no-renames', '--relative', '-z', base, '--', '.workflow')),
    ...(await run('ls-files', '-z', '--others', '--', '.workflow')),
  ]
    .filter(isWork)
    .map((name) => ({ name, bytes: attempt(() => readFileSync(join(folder, name))) }));
  await rm(confined(worker, join(folder, '.workflow')), { recursive: true, force: true });
  await run('reset', '-q', base, '--', '.workflow');
  await run('checkout', '-q', '--', '.workflow');
  for (const { name, bytes } of work) {
    const goesToPersonsFolder = ignored.includes(name) && !existsSync(join(home.root, name));
    const file = goesToPersonsFolder ? confined(home, join(home.root, name)) : confined(worker, join(folder, name));
    mkdirSync(dirname(file), { recursive: true });
    if (bytes) writeFileSync(file, bytes);
    else rmSync(file, { force: true });
  }

  const staged = await stageChanges(tree);
  if (proved)
    await restoreFrom(
      proved,
      tree,
      staged.filter((file) => outputs.includes(file)),
    );
}

/** Stages all that has changed, less the lent settings. Returns the staged files, from the worktree's top. */
export async function stageChanges({ path, folder, base }: Worktree): Promise<string[]> {
  await addAll(path);
  await git(['reset', '-q', base, '--', ...LOCAL_SETTINGS], { cwd: folder, accept: [1] });
  return nulSeparated(
    fromBytes(
      await git(['diff', '--cached', '--name-only', '--no-renames', '--ignore-submodules', '-z'], { cwd: path }),
    ),
  );
}

/** Stages all of a worktree, less the copies that its subagents work in, and the sandbox's placeholders. */
export async function addAll(cwd: string, env?: IndexFile): Promise<void> {
  // A claude that was ended in mid-command leaves its sandbox's placeholders behind.
  const untracked = nulSeparated(
    fromBytes(await git(['ls-files', '-z', '--others', '--exclude-standard'], { cwd, env })),
  );
  const placeholders = untracked.filter((name) => wasPlaceholder(join(cwd, name))).map((name) => `:(literal)${name}`);

  const add = (...flags: string[]): Promise<string> => git(['add', '-A', ...flags], { cwd, env });
  // Since 2.34 git refuses a file outside a sparse checkout without this flag, which older ones do not know.
  await add('--sparse').catch(() => add());
  await git(['reset', '-q', '--', SUBAGENT_COPIES, ...placeholders], { cwd, env, accept: [1] });
}

/** Puts staged files back as a commit has them, in the index and on disk. */
export async function restoreFrom(commit: string, { path }: Worktree, files: readonly string[]): Promise<void> {
  if (files.length === 0) return;
  const args = [
    'restore',
    `--source=${commit}`,
    '--staged',
    '--worktree',
    '--pathspec-from-file=-',
    '--pathspec-file-nul',
  ];
  await git(['--literal-pathspecs', ...args], { cwd: path, input: toBytes(files.join('\0')) });
}

/** Whether a file, from the worktree's top, is neither wogi's state nor a lent setting. */
export function isCode({ path, folder }: Worktree, file: string): boolean {
  const name = relative(folder, join(path, file));
  return !isWithin(name, '.workflow') && !LOCAL_SETTINGS.includes(name);
}

/** Each line that only `theirs` has goes after the line that it follows there. */
function withNewLines(ours: string, theirs: string): string {
  const lines = ours.split('\n');
  let place = 0;
  for (const line of theirs.split('\n')) {
    const found = lines.indexOf(line, line.trim() ? 0 : place);
    if (found < 0 || (!line.trim() && found > place)) lines.splice(place++, 0, line);
    else place = found + 1;
  }
  return lines.join('\n');
}
