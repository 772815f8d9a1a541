import { join } from 'node:path';
import { readProse } from '../files/read.js';
import type { Project } from '../project/project.js';
import { componentName } from '../project/source-files.js';
import { updateFile } from '../store/update-file.js';
import { cellsOf, tableRow } from '../text/markdown.js';

export const MAP_NAMES = ['app', 'function', 'api', 'schema', 'service'];
const HEADING = '## Added by tasks\n\n| Name | Path | Task |\n|---|---|---|\n';

export const mapPath = ({ root }: Project, name: string): string => join(root, `.workflow/state/${name}-map.md`);

/** The first cell of each row of each map's tables. */
export const mappedNames = (project: Project): string[] =>
  MAP_NAMES.flatMap((name) => {
    const rows = (readProse(mapPath(project, name)) ?? '').split('\n');
    const isHead = (index: number): boolean => /^\s*\|[\s:|-]+$/.test(rows[index + 1] ?? '');
    return rows.flatMap((row, index) => (!isHead(index) && cellsOf(row)?.[0]?.replace(/[`*]/g, '')) || []);
  });

/** Returns the names that were new. */
export async function addToMap(project: Project, paths: string[], taskId: string): Promise<string[]> {
  if (!paths.some(componentName)) return [];
  const known = new Set(mappedNames(project));
  const fresh = paths.flatMap((path) => {
    const name = componentName(path);
    return name && !known.has(name) ? [[name, path, taskId]] : [];
  });
  if (fresh.length === 0) return [];
  const rows = fresh.map((cells) => `${tableRow(cells)}\n`).join('');
  await updateFile(project, mapPath(project, 'app'), (text = '# App Map\n') =>
    text.includes(HEADING) ? text.replace(HEADING, () => HEADING + rows) : `${text.trimEnd()}\n\n${HEADING}${rows}`,
  );
  return fresh.map(([name = '']) => name);
}
