import { basename, dirname, join } from 'node:path';
import { updateFile } from '../files/shared.js';
import { readProse } from '../files/text.js';
import type { Project } from '../project/locate.js';
import { cellsOf, tableRow } from '../text/markdown.js';

export const MAP_NAMES = ['app', 'function', 'api', 'schema', 'service'];
const HEADING = '## Added by tasks\n\n| Name | Path | Task |\n|---|---|---|\n';

export const mapPath = ({ root }: Project, name: string): string => join(root, `.workflow/state/${name}-map.md`);

export const isTest = (path: string): boolean =>
  /(^|\/)(tests?|__tests__|__mocks__|mocks?|spec|e2e|fixtures|testdata)\/|[._-](test|spec)\.\w+$|(^|\/)(test_[^/]*|conftest)\.py$|\.d\.ts$/.test(
    path,
  );

/** The name of the component that a file holds, if it is of a kind that holds one. */
export function componentName(path: string): string | undefined {
  const isComponent =
    /\.(tsx|jsx|vue|svelte)$/.test(path) ||
    /(^|\/)(components|hooks|services|ui|widgets)\/.*\.(ts|js|mjs|py|go|rs)$/.test(path);
  if (!isComponent || isTest(path) || /\.stories\./.test(path)) return undefined;
  const name = basename(path).replace(/\.\w+$/, '');
  return /^(index|page|layout|route|mod|__init__|\+\w+)$/.test(name)
    ? name === 'index'
      ? basename(dirname(path))
      : undefined
    : name;
}

/** The first cell of each row of each map's tables. */
export const mappedNames = (project: Project): string[] =>
  MAP_NAMES.flatMap((name) => {
    const rows = (readProse(mapPath(project, name)) ?? '').split('\n');
    const isHead = (index: number): boolean => /^\s*\|[\s:|-]+$/.test(rows[index + 1] ?? '');
    return rows.flatMap((row, index) => (!isHead(index) && cellsOf(row)?.[0]?.replace(/[`*]/g, '')) || []);
  });

/** Returns the names that were new. */
export function addToMap(project: Project, paths: string[], taskId: string): string[] {
  if (!paths.some(componentName)) return [];
  const known = new Set(mappedNames(project));
  const fresh = paths.flatMap((path) => {
    const name = componentName(path);
    return name && !known.has(name) ? [[name, path, taskId]] : [];
  });
  if (fresh.length === 0) return [];
  const rows = fresh.map((cells) => `${tableRow(cells)}\n`).join('');
  updateFile(project, mapPath(project, 'app'), (text = '# App Map\n') =>
    text.includes(HEADING) ? text.replace(HEADING, () => HEADING + rows) : `${text.trimEnd()}\n\n${HEADING}${rows}`,
  );
  return fresh.map(([name = '']) => name);
}
