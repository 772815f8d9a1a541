import { join } from 'node:path';
import { readProse } from '../files/read.js';
import type { Project } from '../project/project.js';
import { componentName } from '../project/source-files.js';
import { updateFile } from '../store/update-file.js';
import { cellsOf, isTableHead, tableRow } from '../text/markdown.js';

export const MAP_NAMES = ['app', 'function', 'api', 'schema', 'service'];
const HEADING = '## Added by tasks\n\n| Name | Path | Task |\n|---|---|---|\n';

export const mapPath = ({ root }: Project, name: string): string => join(root, `.workflow/state/${name}-map.md`);

/** An item that starts with a name and goes on to its file: `- Button: src/ui/Button.tsx`. */
const LISTED = /^\s*[-*+] +[`*[]*([A-Za-z]\w*)[`*\]]*(?: *[:(–—→]| +-+>?)[ `*(]*[\w@.-]+\/[\w@./-]+\.\w+/;

/** The first cell of each row of each map's tables, and the names in its lists. */
export const mappedNames = (project: Project): string[] =>
  MAP_NAMES.flatMap((name) => {
    const lines = (readProse(mapPath(project, name)) ?? '').split('\n');
    return lines.flatMap((line, index) => (!isTableHead(lines, index) && nameIn(line)) || []);
  });

function nameIn(line: string): string | undefined {
  const cell = cellsOf(line)?.[0];
  if (cell !== undefined) return cell.replace(/^\[(.*)\]\(.*\)$/, '$1').replace(/[`*]/g, '');
  const name = LISTED.exec(line)?.[1];
  return /^(path|file|location|source)s?$/i.test(name ?? '') ? undefined : name;
}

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
