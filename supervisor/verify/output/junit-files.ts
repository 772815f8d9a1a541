import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { attempt } from '../../../state/errors.js';
import { entriesIn } from '../../../state/files/folders.js';
import { mapInSlices } from '../../platform/slices.js';

const REPORT_NAME = /^(?:junit|report|test-results|TEST-).*\.xml$/;
const REPORT_FOLDERS = ['target/surefire-reports', 'target/failsafe-reports', 'build/test-results', 'test-results'];
const MAX_MODULES = 500;

/** The XML files that a command may have written its results to. Only likely places are looked at. */
export async function junitFilesIn(folder: string, command: string, startedAt: number): Promise<string[]> {
  const named = command
    .split(/[\s='";&|<>()]+/)
    .filter((word) => word.endsWith('.xml'))
    .map((word) => resolve(folder, word));

  // Maven and Gradle keep a report folder in each module, and modules are often grouped one folder down.
  const nearTop = [folder, ...foldersIn(folder)].slice(0, MAX_MODULES);
  const grouped = await mapInSlices(nearTop.slice(1), foldersIn);
  const modules = [...nearTop, ...grouped.flat()].slice(0, MAX_MODULES);
  const found = await mapInSlices(modules, (module) => [
    ...filesIn(module, REPORT_NAME),
    ...REPORT_FOLDERS.flatMap((reports) => xmlFilesUnder(join(module, reports))),
  ]);

  const fresh = await mapInSlices(new Set([...named, ...found.flat()]), (path) => {
    const stats = attempt(() => statSync(path));
    return stats?.isFile() && stats.mtimeMs >= startedAt ? [path] : [];
  });
  return fresh.flat().sort();
}

const foldersIn = (folder: string): string[] =>
  entriesIn(folder)
    .filter((entry) => entry.isDirectory() && entry.name !== 'node_modules' && !entry.name.startsWith('.'))
    .map(({ name }) => join(folder, name));

const filesIn = (folder: string, pattern: RegExp): string[] =>
  entriesIn(folder)
    .filter(({ name }) => pattern.test(name))
    .map(({ name }) => join(folder, name));

/** Gradle has a folder for each task. */
const xmlFilesUnder = (folder: string): string[] =>
  [folder, ...foldersIn(folder)].flatMap((inner) => filesIn(inner, /\.xml$/));
