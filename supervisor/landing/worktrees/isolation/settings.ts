import { existsSync, readFileSync, statSync } from 'node:fs';
import { cp, mkdir, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Worktree } from '../../../../state/autonomy/worktrees.js';
import { entriesIn, visibleIn } from '../../../../state/files/folders.js';
import { writeWhole } from '../../../../state/files/whole.js';
import { shellQuote } from '../../../../state/text/phrases.js';
import { realDisk } from '../../../platform/disk.js';
import { fromBytes, git, nulSeparated } from '../../../platform/git/run.js';
import type { GitFolders } from './git-folders.js';

type Setting = [key: string, value: string];

/** Other refs than the worker's need the shared objects, so its git must remove none. */
const KEEP_OBJECTS: Setting[] = [
  ['extensions.preciousObjects', 'true'],
  ['gc.auto', '0'],
  ['maintenance.auto', 'false'],
];
const NOT_CARRIED_OVER = /^(include(if)?\.|extensions\.|core\.(bare|worktree|sparsecheckout\w*)$|index\.sparse$)/;
const FILTER_COMMAND = /^(filter\..+\.(clean|smudge|process)|diff\..+\.textconv|merge\..+\.driver)$/;
const GITS_OWN_FOLDER = /^(objects|refs|reftable|logs|hooks|info|branches|worktrees|modules|lfs|annex|wogi)$/;

export function copyConfig({ shared, own }: GitFolders): void {
  const config = Buffer.concat([readFileSync(join(shared, 'config')), asConfig(KEEP_OBJECTS)]);
  writeWhole(join(own, 'config'), config, { mode: 0o600 });
}

/** Adds what holds in the person's folder and not yet in the worktree: conditional and relative includes, and their own worktree's config. */
export async function completeConfig({ source, path }: Worktree, folders: GitFolders): Promise<void> {
  const [persons, workers] = await Promise.all([settingsIn(source), settingsIn(path)]);
  const known = new Set(workers.map((setting) => setting.join('\n')));
  const missing = persons.filter((setting) => !NOT_CARRIED_OVER.test(setting[0]) && !known.has(setting.join('\n')));

  const inForce = new Map(persons);
  const filters = [...inForce].filter(([key]) => FILTER_COMMAND.test(key));
  const added: Setting[] = [
    ...missing,
    ...filters.flatMap((filter) => fromPersonsFolder(filter, source)),
    // Like git's own objects, these must be there when the work has landed.
    ['lfs.storage', resolve(folders.shared, inForce.get('lfs.storage') ?? 'lfs')],
  ];

  const file = join(folders.own, 'config');
  writeWhole(file, Buffer.concat([readFileSync(file), asConfig(added)]));
  await copyFilterFolders(filters, source, folders);
}

/** Each hook calls the person's by its real path, since many find their other files from that. */
export async function copyHooks({ shared, own }: GitFolders): Promise<void> {
  const [from, to] = [join(shared, 'hooks'), join(own, 'hooks')];
  await rm(to, { recursive: true, force: true });
  await mkdir(to);

  for (const name of visibleIn(from).filter((each) => !each.endsWith('.sample') && existsSync(join(from, each)))) {
    const stats = statSync(join(from, name));
    const isHook = /^[a-z\d-]+$/.test(name) && stats.isFile() && (stats.mode & 0o111) !== 0;
    if (isHook)
      await writeFile(join(to, name), `#!/bin/sh\nexec ${shellQuote(join(from, name))} "$@"\n`, { mode: 0o755 });
    else await cp(join(from, name), join(to, name), { recursive: true, dereference: true, filter: existsSync });
  }
}

async function settingsIn(cwd: string): Promise<Setting[]> {
  return nulSeparated(fromBytes(await git(['config', '--list', '-z'], { cwd }))).map((entry) => {
    const [key = '', ...value] = entry.split('\n');
    return [key, value.length > 0 ? value.join('\n') : 'true'];
  });
}

/** A filter may name its script or its key by a relative path, such as `.git/key`, that no worktree has. */
function fromPersonsFolder([key, command]: Setting, source: string): Setting[] {
  // A merge driver is given its files by paths from the worktree.
  if (key.startsWith('merge.')) return [];

  const words = command.split(/[\s"'=:<()]+/).filter((word) => /^[\w.]/.test(word));
  const namesFile = words.some((word) => /[./]/.test(word) && realDisk.kind(join(source, word)) === 'file');
  return namesFile ? [[key, `cd ${shellQuote(source)} && ${command}`]] : [];
}

/** git-crypt and transcrypt keep their keys and scripts in a folder of git's, and look for it in either of a worktree's two. */
async function copyFilterFolders(
  filters: Setting[],
  source: string,
  { gitDir, shared, own }: GitFolders,
): Promise<void> {
  if (filters.length === 0) return;
  const words = new Set(filters.flat().flatMap((text) => text.split(/[^\w-]+/)));
  const personsGitDir = fromBytes(await git(['rev-parse', '--absolute-git-dir'], { cwd: source }));

  for (const from of new Set([shared, personsGitDir])) {
    const wanted = entriesIn(from).filter(({ name }) => words.has(name) && !GITS_OWN_FOLDER.test(name));
    for (const { name } of wanted.filter((entry) => entry.isDirectory()))
      for (const to of [gitDir, own]) await cp(join(from, name), join(to, name), { recursive: true });
  }
}

function asConfig(settings: readonly Setting[]): Buffer {
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  const sections = settings.map(([key, value]) => {
    const [, section, subsection, name] = /^([^.]+)\.(?:(.*)\.)?([^.]+)$/.exec(key) ?? [];
    return `\n[${section}${subsection === undefined ? '' : ` ${quoted(subsection)}`}]\n\t${name} = ${quoted(value)}\n`;
  });
  return Buffer.from(sections.join(''));
}
