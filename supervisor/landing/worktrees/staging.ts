import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { Worktree } from '../../../state/autonomy/worktrees.js';
import { attempt } from '../../../state/errors.js';
import { readText } from '../../../state/files/read.js';
import { MAP_NAMES, mapPath } from '../../../state/memory/maps.js';
import type { Project } from '../../../state/project/project.js';
import { confined } from '../../../state/store/confined.js';
import { updateFile } from '../../../state/store/update-file.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';
import { SETUP } from '../../tasks/bundle.js';

const BOOKKEEPING = /^(state\/.*\.(json|lock|tmp|gitignore)$|(changes|artifacts|reviews)\/)/;
const LENT = ['.claude/settings.local.json', 'CLAUDE.local.md'];

/**
 * Stages a worker's work on top of `base`. Its own queue, log and spec stay behind, as do the settings that it was lent.
 * What it wrote in the maps, and in ignored files under `.workflow/`, goes straight to the person's folder.
 */
export async function stageWork({ path, folder }: Worktree, base: string, home: Project, spec: string): Promise<void> {
  const run = async (...args: string[]): Promise<string[]> =>
    nulSeparated(fromBytes(await git(args, { cwd: folder, accept: [1] })));
  const worker = { ...home, root: folder, workTree: path };
  for (const name of MAP_NAMES) {
    const theirs = readText(mapPath(worker, name));
    const [isChanged] = await run('status', '--porcelain', '--ignored', '-z', '--', mapPath(worker, name));
    if (theirs && isChanged) updateFile(home, mapPath(home, name), (ours = '') => withNewLines(ours, theirs));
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
  rmSync(confined(worker, join(folder, '.workflow')), { recursive: true, force: true });
  await run('reset', '-q', base, '--', '.workflow');
  await run('checkout', '-q', '--', '.workflow');
  for (const { name, bytes } of work) {
    const isHomeward = ignored.includes(name) && !existsSync(join(home.root, name));
    const file = isHomeward ? confined(home, join(home.root, name)) : confined(worker, join(folder, name));
    mkdirSync(dirname(file), { recursive: true });
    if (bytes) writeFileSync(file, bytes);
    else rmSync(file, { force: true });
  }
  await git(['add', '-A'], { cwd: path });
  await run('reset', '-q', base, '--', ...LENT);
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
