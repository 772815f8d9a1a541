import type { Dirent } from 'node:fs';
import {
  constants,
  copyFileSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import { mapInSlices } from '../../platform/slices.js';

/** What tools make again by themselves. A cache could also answer for code that is no longer there. */
const LEFT_OUT =
  /(^|\/)(\.git|__pycache__|\.(pytest|mypy|ruff)_cache|\.tox|\.nox|\.gradle|\.turbo|\.nx|\.next|\.parcel-cache|\.eslintcache|[^/]*\.tsbuildinfo|node_modules\/\.(cache|vite|vitest|vite-temp)|\.claude\/worktrees|target\/(\w+\/incremental|doc))$/;
/** In a virtual environment, these name the folder that it was made in, or the source of an editable install. */
const NAMES_ITS_FOLDER = /(^|\/)bin\/[^/]+$|\.(pth|egg-link)$|(^|\/)(__editable__|_editable_)[^/]*$/;
/** Generators write their clients here, over what is there. */
const GENERATED = /(^|\/)node_modules\/\.(?!pnpm$|store$|bun$|deno$)[^/]+$/;
const DATABASE = /\.(db|sqlite3?|duckdb)$/;
const [KB, MB] = [2 ** 10, 2 ** 20];

type Area = 'project' | 'packages' | 'venv' | 'cargo';

/** Larger files are shared as hard links. Among packages those are programs and libraries, which hold most of the bytes. */
const LARGEST_COPIED: Record<Area, number> = { project: 256 * MB, packages: 16 * MB, venv: 16 * MB, cargo: 64 * KB };
/** Copying more would use up much of the time that a person waits for proof. The rest are shared too. */
const MOST_PACKAGE_FILES = 30_000;

/** Copies a work tree with its ignored files, since tests need `.env`, packages and builds. Nothing in it leads back. */
export async function copyTree(
  from: string,
  to: string,
  except: readonly string[],
  signal: AbortSignal,
): Promise<void> {
  let packageFiles = 0;

  const copyFolder = async (folder: string, outer: Area): Promise<void> => {
    const entries = attempt(() => readdirSync(join(from, folder), { withFileTypes: true })) ?? [];
    // CMake's build folder would build the real source.
    if (folder !== '' && entries.some(({ name }) => name === 'CMakeCache.txt')) return;

    const area = GENERATED.test(folder) ? 'project' : outer === 'project' ? areaOf(folder, entries) : outer;
    mkdirSync(join(to, folder), { recursive: true });
    await mapInSlices(entries, async (entry) => {
      signal.throwIfAborted();
      const name = join(folder, entry.name);
      const isCache = LEFT_OUT.test(name) && !(area === 'venv' && entry.name === '__pycache__');
      if (isCache || except.includes(join(from, name))) return;

      if (entry.isDirectory()) await copyFolder(name, area);
      // A file that has gone, or cannot be read, is left out. If the tests need it, they fail with the change too.
      else
        await copyEntry(entry, name, area).catch((error) =>
          error.code === 'ENOSPC' ? Promise.reject(error) : undefined,
        );
    });
  };

  const copyEntry = async (entry: Dirent, name: string, area: Area): Promise<void> => {
    const [source, target] = [join(from, name), join(to, name)];
    if (entry.isSymbolicLink()) {
      const link = readlinkSync(source);
      return symlinkSync(link.startsWith('/') && isWithin(link, from) ? to + link.slice(from.length) : link, target);
    }
    if (!entry.isFile()) return;
    if (area === 'venv' && NAMES_ITS_FOLDER.test(name) && relocate(source, target, from, to)) return;

    const isPackage = area === 'packages' || area === 'venv';
    if (isPackage) packageFiles += 1;
    if (isPackage && packageFiles > MOST_PACKAGE_FILES && tryLink(source, target)) return;

    const { size, atimeMs, mtimeMs } = statSync(source);
    const isWrittenTo = DATABASE.test(name) || (area === 'cargo' && name.includes('/out/'));
    if (size > LARGEST_COPIED[area] && !isWrittenTo && tryLink(source, target)) return;

    if (size > MB) await copyFile(source, target, constants.COPYFILE_FICLONE);
    else copyFileSync(source, target, constants.COPYFILE_FICLONE);
    // Build tools go by these times. Rust's tests are to be built again, since they have the real folder's path in them.
    const time = area === 'project' && name.endsWith('.rs') ? Date.now() : mtimeMs;
    utimesSync(target, atimeMs / 1000, time / 1000);
  };

  await copyFolder('', 'project');
}

function areaOf(folder: string, entries: readonly Dirent[]): Area {
  const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
  if (folder !== '' && has('pyvenv.cfg')) return 'venv';
  if (has('.rustc_info.json')) return 'cargo';
  return /(^|\/)node_modules$/.test(folder) ? 'packages' : 'project';
}

/** Hard links cannot cross file systems. */
const tryLink = (source: string, target: string): boolean => attempt(() => linkSync(source, target) ?? true) === true;

function relocate(source: string, target: string, from: string, to: string): boolean {
  const { size, mode } = statSync(source);
  const text = size < MB ? readFileSync(source, 'utf8') : '';
  if (!text.includes(from) || text.includes('\0')) return false;

  writeFileSync(target, withRoot(text, from, to), { mode });
  return true;
}

/** Points each mention of one folder at another. `/a/shop` is not mentioned in `/a/shop-tools`. */
export const withRoot = (text: string, from: string, to: string): string =>
  text.replace(new RegExp(`(?<![\\w.-])${from.replace(/[^\w/]/g, '\\$&')}(?![\\w.-])`, 'g'), () => to);
