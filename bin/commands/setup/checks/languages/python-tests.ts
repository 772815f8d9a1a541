import { basename, dirname } from 'node:path';
import type { Folder } from '../files/folder.js';

const TEST_FILE = /^test.*\.py$|_test\.py$/;
const NEEDS_PYTEST = /^(import pytest|from pytest|(async )?def test|class Test\w*(\(\))?:)/m;

export const isProject = (folder: Folder): boolean => folder.has('pyproject.toml', 'setup.py', 'manage.py');

/** The test files of this folder, less those of any project inside it. */
export function ownTestFiles(folder: Folder, hasManifest: boolean): string[] {
  const others = folder.subfolders().filter(isProject);
  const files = folder
    .files(TEST_FILE, hasManifest ? 4 : 1)
    .filter((file) => !others.some(({ path }) => file.startsWith(`${basename(path)}/`)))
    .filter((file) => /unittest|pytest|TestCase|def test/.test(folder.text(file)));
  // Without a manifest, a stray test beside some tool does not make this a Python project.
  return hasManifest ? files : files.filter((file) => /^(tests?\/)?[^/]+$/.test(file));
}

/** The arguments with which unittest finds all these tests. Undefined if it cannot, since it would skip them silently. */
export function unittestDiscovery(folder: Folder, files: string[]): string | undefined {
  if (files.length === 0 || files.some((file) => NEEDS_PYTEST.test(folder.text(file)))) return undefined;

  // Discovery goes down only through packages.
  const startOf = (path: string): string =>
    path !== '.' && folder.at(path).has('__init__.py') ? startOf(dirname(path)) : path;
  const [start, ...otherStarts] = new Set(files.map((file) => startOf(dirname(file))));
  if (start === undefined || otherStarts.length > 0 || !/^[\w./-]+$/.test(start)) return undefined;

  const options = [
    ...(start === '.' ? [] : [`-s ${start}`]),
    ...(files.every((file) => basename(file).startsWith('test')) ? [] : ["-p '*test*.py'"]),
  ];
  return options.length > 0 ? ` discover ${options.join(' ')}` : '';
}
