import { existsSync, lstatSync, readFileSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { UserError } from '../../../../state/errors.js';
import { isWithin } from '../../../../state/files/paths.js';
import { realPath } from '../../../../state/files/real-path.js';
import { writeWhole } from '../../../../state/files/whole.js';
import { safeToKill } from '../../../platform/failed-start.js';
import { mapInSlices } from '../../../platform/slices.js';
import { withRoot } from '../../../verify/copy/copy-tree.js';

/** Two work trees of one repository. */
export interface Trees {
  from: string;
  to: string;
}

/** Node cannot clone a file on macOS, and `cp` can. The plain flags are for a disk or a `cp` that has no clones. */
const COPY_FLAGS = [process.platform === 'darwin' ? ['-c', '-RPp'] : ['-a', '--reflink=auto'], ['-RPp']];
/** Launchers, and the editable installs of a virtual environment, name the folder that they were made in. */
const NAMES_ITS_FOLDER = ['*/.bin/*', './bin/*', '*.pth', '*.egg-link', '*/__editable__*', '*/_editable_*'];
const LARGEST_SCRIPT = 2 ** 20;

/**
 * Copies a file or folder to the same place in the other tree, so that no write to the copy reaches the original. It is
 * a copy-on-write clone where the disk has those. If `name` is itself a link, what it leads to is copied.
 */
export async function copyAcross(name: string, trees: Trees, signal?: AbortSignal): Promise<void> {
  const [from, to] = [realPath(join(trees.from, name)), join(trees.to, name)];
  await mkdir(dirname(to), { recursive: true });

  let fault: string | undefined;
  for (const flags of COPY_FLAGS) {
    await rm(to, { recursive: true, force: true });
    fault = (await run('cp', [...flags, from, to], signal)).fault;
    // A cache that a container has written as another user is no reason to go without the rest.
    if (!fault || /^(.*Permission denied\n?)+$/.test(fault)) return pointAt(name, trees, signal);
  }
  await rm(to, { recursive: true, force: true });
  throw new UserError(`${name} could not be copied to ${trees.to}: ${fault?.split('\n', 1)[0]}`);
}

/** Points the links and scripts in a copy at its own tree. Left as they are, they would run or change the original's code. */
export async function pointAt(name: string, trees: Trees, signal?: AbortSignal): Promise<void> {
  const copy = join(trees.to, name);
  const stats = lstatSync(copy, { throwIfNoEntry: false });
  if (stats?.isSymbolicLink()) return relink(copy, join(trees.from, name), trees);
  if (!stats?.isDirectory()) return name.includes('/.bin/') ? rewrite(copy, trees) : undefined;

  const scripts = NAMES_ITS_FOLDER.flatMap((pattern) => ['-o', '-path', pattern]);
  const { output } = await run('find', ['.', '(', '-type', 'l', ...scripts, ')', '-print0'], signal, copy);
  const original = realPath(join(trees.from, name));
  await mapInSlices(output.split('\0').filter(Boolean), (inner) => {
    const path = join(copy, inner);
    if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) relink(path, join(original, inner), trees);
    else rewrite(path, trees);
  });
}

function relink(link: string, original: string, { from, to }: Trees): void {
  const target = readlinkSync(link);
  const [meant, reached] = [resolve(dirname(original), target), resolve(dirname(link), target)];
  if (isWithin(reached, to) && (isWithin(meant, from) || existsSync(reached))) return;

  // A relative link that leaves the tree would lead nowhere from the copy.
  const wanted = isWithin(meant, from) ? to + meant.slice(from.length) : meant;
  if (wanted === target) return;
  rmSync(link);
  symlinkSync(wanted, link);
}

function rewrite(file: string, { from, to }: Trees): void {
  const stats = lstatSync(file, { throwIfNoEntry: false });
  const text = stats?.isFile() && stats.size < LARGEST_SCRIPT ? readFileSync(file, 'utf8') : '';
  if (text.includes(from) && !text.includes('\0')) writeWhole(file, withRoot(text, from, to));
}

async function run(
  program: string,
  args: string[],
  signal: AbortSignal | undefined,
  cwd?: string,
): Promise<{ output: string; fault?: string }> {
  const { execa } = await import('execa');
  const { failed, stdout, stderr, shortMessage } = await safeToKill(
    execa(program, args, { cwd, env: { LC_ALL: 'C' }, reject: false, cancelSignal: signal, stdin: 'ignore' }),
  );
  signal?.throwIfAborted();
  return { output: stdout, fault: failed ? stderr || shortMessage : undefined };
}
