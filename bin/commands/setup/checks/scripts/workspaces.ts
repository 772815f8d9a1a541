import { dirname, relative } from 'node:path';
import picomatch from 'picomatch';
import { parseDocument } from 'yaml';
import { attempt } from '../../../../../state/errors.js';
import { field } from '../../../../../state/files/fields.js';
import type { Folder } from '../files/folder.js';
import { strings } from './script.js';

/** The packages of an npm, pnpm, Yarn or Bun workspace. */
export function workspaceMembers(folder: Folder): Folder[] {
  const { workspaces } = folder.json('package.json');
  const pnpm: unknown = attempt(() => parseDocument(folder.text('pnpm-workspace.yaml')).toJS());
  const patterns = [workspaces, field(workspaces, 'packages'), field(pnpm, 'packages')]
    .flatMap(strings)
    .map((pattern) => pattern.replace(/\/$/, ''))
    .filter(Boolean);
  const included = patterns.filter((pattern) => !pattern.startsWith('!'));
  if (included.length === 0) return [];

  const ignore = patterns.filter((pattern) => /^!./.test(pattern)).map((pattern) => pattern.slice(1));
  const isMember = picomatch(included, { ignore });
  return folder
    .files(/^package\.json$/, 3)
    .map((file) => dirname(file))
    .filter((path) => path !== '.' && isMember(path))
    .map((path) => folder.at(path));
}

/** The members that a filter names. A filter that is not understood may mean any of them. */
export function selectMembers(folder: Folder, filters: string[]): Folder[] {
  const members = workspaceMembers(folder);
  const selected = filters.map((filter) =>
    members.filter((member) =>
      [member.json('package.json').name, relative(folder.path, member.path)].includes(filter.replace(/^\.\//, '')),
    ),
  );
  return selected.length > 0 && selected.every((found) => found.length > 0) ? selected.flat() : members;
}
