import { lstatSync, readdirSync, type Stats } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { isCacheName } from '../../../gates/effects/caches.js';
import type { Effect } from '../../../gates/effects/effect.js';
import { isDisposableName } from '../../../gates/facts/coverage.js';
import type { Coverage } from '../../../gates/facts/facts.js';
import { attempt } from '../../../state/errors.js';
import { ancestors, isWithin } from '../../../state/files/paths.js';
import type { Project } from '../../../state/project/project.js';
import { mapInSlices } from '../../platform/slices.js';
import { temporaryFolders } from '../../platform/temporary-folders.js';

/** A folder that a call names is saved whole or not at all. Together they may hold this many entries. */
const MOST_IN_FOLDERS = 2000;

/** What a person writes in a `.git` folder. The rest is git's, and a stale lock must not come back. */
const GIT_INTERNALS = /\/\.git\/(?!config$|hooks(\/|$)|info(\/|$))/;

export interface NamedPaths {
  /** They need not exist yet. */
  paths: string[];
  /** Folders that the call would change all through, and that hold too much to save. */
  tooLarge: string[];
}

interface Target {
  path: string;
  /** The folder whose entries are at stake under `path`: the path itself, or what is copied onto it. */
  entriesOf?: string;
}

/** The paths that a call is seen to change, and that the snapshot of its work tree does not hold. */
export async function namedPaths(
  effects: readonly Effect[],
  coverage: Coverage,
  { project, ownFolders }: { project: Project; ownFolders: readonly string[] },
): Promise<NamedPaths> {
  const barred = [...ownFolders, ...foldersWithoutWork(project)];
  const isWanted = (path: string): boolean =>
    !isCovered(path, coverage) && !GIT_INTERNALS.test(path) && !barred.some((folder) => isWithin(path, folder));
  const targets = effects
    .flatMap((effect) => targetsOf(effect, coverage, project))
    .filter(({ path }) => isWanted(path));

  const paths = new Set<string>();
  const tooLarge: string[] = [];
  const listings = await listFolders(targets.flatMap(({ entriesOf }) => entriesOf ?? []));
  await mapInSlices(targets, ({ path, entriesOf }) => {
    const entries = entriesOf === undefined ? [] : listings.get(entriesOf);
    if (!entries && isFolder(path)) tooLarge.push(path);

    const newFolders = ancestors(dirname(path)).filter((folder) => !statOf(folder) && isWanted(folder));
    for (const each of [...newFolders, path, ...(entries ?? []).map((entry) => join(path, entry))]) paths.add(each);
  });
  return { paths: [...paths], tooLarge };
}

function targetsOf(effect: Effect, coverage: Coverage, project: Project): Target[] {
  if (effect.kind === 'git' && effect.action === 'discard') return effect.paths.map((path) => ({ path }));
  if (effect.kind === 'write') {
    // A write of unknown contents to a folder, such as rsync's, may replace any of its files.
    const isOpaque = effect.how === undefined && effect.text === undefined;
    return [{ path: effect.path, entriesOf: effect.from ?? (isOpaque ? effect.path : undefined) }];
  }
  if (effect.kind !== 'delete') return [];
  // As in `rm -rf dist/*`.
  if (!effect.moved && effect.empties !== undefined && isMadeAgain(effect.empties, coverage, project)) return [];
  if (!effect.recursive) return [{ path: effect.path }];

  // A folder that the snapshot holds may have gaps. A filtered delete in it is everyday tidying, and would save them all.
  const gaps = coverage.root === undefined || effect.partial ? [] : coverage.gaps.map(({ path }) => path);
  const paths = isCovered(effect.path, coverage) ? gaps.filter((gap) => isWithin(gap, effect.path)) : [effect.path];
  const isThrownAway = (path: string): boolean =>
    (isDisposableName(basename(path)) || isMadeAgain(path, coverage, project)) && isFolder(path);
  return paths.filter((path) => effect.moved || !isThrownAway(path)).map((path) => ({ path, entriesOf: path }));
}

/**
 * Whether a path is in a cache, or in a build folder that the project ignores. Elsewhere a name such as `build` proves
 * too little, and what lies in `tmp` is often somebody's work.
 */
function isMadeAgain(path: string, coverage: Coverage, { workTree }: Project): boolean {
  const names = relative(coverage.root ?? workTree, path).split('/');
  const isIgnored = coverage.root !== undefined && isWithin(path, coverage.root) && !isCovered(path, coverage);
  return names.some((name) => isCacheName(name) || (isIgnored && isDisposableName(name) && !/te?mp$/.test(name)));
}

const isCovered = (path: string, coverage: Coverage): boolean =>
  coverage.root !== undefined &&
  isWithin(path, coverage.root) &&
  !coverage.gaps.some((gap) => isWithin(path, gap.path));

/** The system's own, claude's drafts of plans, and each temporary folder in which the person is not working. */
function foldersWithoutWork({ workTree, home, claudeHome }: Project): string[] {
  const candidates = ['/dev', '/proc', '/sys', join(claudeHome, 'plans'), ...temporaryFolders];
  return candidates.filter((folder) => !isWithin(workTree, folder) && !isWithin(home, folder));
}

/** The entries of each folder that there is room for. A move names its folder twice, and it counts once. */
async function listFolders(folders: string[]): Promise<Map<string, string[] | undefined>> {
  const listings = new Map<string, string[] | undefined>();
  let room = MOST_IN_FOLDERS;
  await mapInSlices([...new Set(folders)], async (folder) => {
    const entries = isFolder(folder) ? await entriesUnder(folder, room) : [];
    room -= entries?.length ?? 0;
    listings.set(folder, entries);
  });
  return listings;
}

/** Undefined if there are too many, or some cannot be listed. No link is followed. */
async function entriesUnder(top: string, most: number): Promise<string[] | undefined> {
  const entries: string[] = [];
  const folders = [''];
  let isWhole = true;
  await mapInSlices(folders, (folder) => {
    const children = isWhole ? attempt(() => readdirSync(join(top, folder), { withFileTypes: true })) : undefined;
    isWhole = children !== undefined && entries.length + children.length <= most;
    for (const child of (isWhole && children) || []) {
      entries.push(join(folder, child.name));
      if (child.isDirectory()) folders.push(join(folder, child.name));
    }
  });
  return isWhole ? entries : undefined;
}

const statOf = (path: string): Stats | undefined => attempt(() => lstatSync(path, { throwIfNoEntry: false }));

const isFolder = (path: string): boolean => statOf(path)?.isDirectory() === true;
