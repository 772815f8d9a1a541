import { basename } from 'node:path';
import { readText } from '../../../state/files/read.js';
import { refuseConflict } from '../../../state/files/text.js';
import { mapPath } from '../../../state/memory/maps.js';
import type { Project } from '../../../state/project/project.js';
import { componentName, isTest } from '../../../state/project/source-files.js';
import { updateFile } from '../../../state/store/update-file.js';
import { cellsOf, tableRow } from '../../../state/text/markdown.js';
import { projectFiles, sourceText } from './files.js';

const [OPEN, CLOSE] = ['<!-- wogi:map -->', '<!-- /wogi:map -->'];
const CODE = /\.([cm]?[jt]sx?|vue|svelte|py|go|rs)$/;
const FUNCTIONS =
  /^(?:export\s+(?:default\s+)?(?:async\s+)?function\*?\s+(\w+)|(?:export\s+const\s+|(?:module\.)?exports\.)(\w+)[^=\n]*=\s*(?:async\s*)?(?:function\b|\w+\s*=>|(?:<[^>\n]*>)?\((?:(?:[^()\n]|\([^()\n]*\))*\)\s*(?::[^\n]*)?=>|\{?\s*$))|(?:async\s+)?def\s+([a-zA-Z]\w*)|func\s+([A-Z]\w*)|pub\s+(?:async\s+)?fn\s+(\w+))/gm;
const ROUTES =
  /(?:@\w*\.?|#\[|\b(?:\w*(?:app|router|server|routes?|mux|fastify)|r|e)\.)(get|post|put|patch|delete|route|handlefunc)\(\s*["'`](\/[^"'`\s]*)/gi;

function functionsIn(path: string, text: string): string[] {
  const names = [...text.matchAll(FUNCTIONS)].flatMap((match) => match.slice(1).find(Boolean) ?? []);
  const listed = /^(?:module\.exports\s*=|export)\s*\{([^}]*)\}/m.exec(text)?.[1]?.match(/\w+/g) ?? [];
  names.push(...listed.filter((name) => new RegExp(`function\\*? ${name}\\b|\\b${name} = (async )?\\(`).test(text)));
  return names.filter((name) => name !== componentName(path) && !/^[A-Z]+$/.test(name));
}

function routesIn(path: string, text: string): string[] {
  const routed =
    /(?:^|\/)(?:app|pages|routes)(\/api\/.*?|\/.*?(?=\/(?:route|\+server)\.))(?:\/(?:route|index|\+server))?\.\w+$/.exec(
      path,
    )?.[1];
  const methods = [...text.matchAll(/^export\s+(?:const|(?:async\s+)?function)\s+(GET|POST|PUT|PATCH|DELETE)\b/gm)].map(
    ([, method]) => method,
  );
  return [
    ...[...text.matchAll(ROUTES)].map(
      ([, method = '', route]) => `${/route|handle/i.test(method) ? 'ANY' : method.toUpperCase()} ${route}`,
    ),
    ...(routed ? (methods.length > 0 ? methods : ['ANY']).map((method) => `${method} ${routed}`) : []),
  ];
}

const MAPS: Record<string, [title: string, namesIn: (path: string, text: string) => string[]]> = {
  app: ['App Map', (path) => [componentName(path) ?? []].flat()],
  function: ['Function Map', functionsIn],
  api: ['API Map', routesIn],
};

/** Rebuilds wogi's table in each map. Returns how many entries each has. */
export async function buildMaps(project: Project): Promise<Record<string, number>> {
  const sources = (await projectFiles(project))
    .filter((path) => CODE.test(path) && !isTest(path))
    .sort()
    .map((path) => {
      const text = sourceText(project, path);
      return {
        path,
        names: Object.values(MAPS).map(([, namesIn]) => (text === undefined ? [] : [...new Set(namesIn(path, text))])),
      };
    });

  const counts: Record<string, number> = {};
  for (const [index, [map, [title]]] of Object.entries(MAPS).entries()) {
    const found = sources.flatMap(({ path, names }) => (names[index] ?? []).map((name) => [name, path]));
    const path = mapPath(project, map);
    if (found.length > 0 || readText(path)?.includes(OPEN))
      await updateFile(project, path, (text = `# ${title}\n`) => withTable(path, text, found));
    counts[basename(path)] = found.length;
  }
  return counts;
}

/** All around the table stays. So does what people wrote in it, also for code that has moved or gone. */
function withTable(path: string, text: string, found: string[][]): string {
  refuseConflict(path, text);
  const [start, end] = [text.indexOf(OPEN), text.indexOf(CLOSE)];
  const [head, inside, tail] =
    start >= 0 && end > start
      ? [text.slice(0, start), text.slice(start + OPEN.length, end), text.slice(end + CLOSE.length)]
      : [`${text.trimEnd()}\n\n## From the code\n\n`, '', '\n'];
  const rowsIn = (part: string): string[][] =>
    part
      .split('\n')
      .flatMap((line) => [cellsOf(line) ?? []])
      .filter((cells) => cells.length > 0);
  const theirs = new Set(rowsIn(head + tail).map(([name = '']) => name.replace(/[`*]/g, '')));
  const [columns = ['Name', 'Path', 'Notes'], ...old] = rowsIn(inside);
  const noted = new Set(old.filter((cells) => cells.slice(2).some(Boolean)));
  const rows = found
    .filter(([name = '']) => !theirs.has(name))
    .map(([name = '', file = '']) => {
      const namesakes = [...noted].filter(([other]) => other?.replace(/[`*]/g, '') === name);
      const earlier =
        namesakes.find(([, other]) => other === file) ??
        namesakes.find(([, other]) => !found.some((entry) => entry[0] === name && entry[1] === other));
      if (earlier) noted.delete(earlier);
      return [name, file, ...(earlier?.slice(2) ?? columns.slice(2).map(() => ''))];
    });
  const prose = inside.split('\n').filter((line) => line.trim() && !line.trim().startsWith('|'));
  const table = [tableRow(columns), `|${'---|'.repeat(columns.length)}`, ...[...rows, ...noted].map(tableRow)];
  return `${head}${[OPEN, ...prose, '', ...table, '', CLOSE].join('\n')}${tail}`;
}
