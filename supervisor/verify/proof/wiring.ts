import type { FileDiff } from '../../../gates/rules/breaches.js';
import { matchesAny } from '../../../state/files/globs.js';
import { isTest } from '../../../state/project/source-files.js';
import { mapInSlices } from '../../platform/slices.js';
import { importsNaming, leadsTo, moduleOf, readImports } from '../change/imports.js';
import { movesIn } from '../change/moves.js';

const SOURCE = /\.([cm]?[jt]sx?|vue|svelte|py|rs)$/;
const NEEDS_NO_IMPORT =
  /(^|\/)(bin|scripts?|cmd|migrations?|pages|routes|examples?|docs|public)\/|^(src\/)?(index|main|app|server|cli|lib)\.\w+$|(^|\/)(page|layout|route|loading|error|middleware|\+\w+|__init__|__main__|setup|manage|main|build)\.\w+$|\.(config|stories)\.\w+$|(^|\/)\./;

function exportsOf(text = ''): string[] {
  const declared = [
    ...text.matchAll(
      /^(?:export\s+(?:declare\s+|abstract\s+|async\s+)*(?:function\*?|class|const|let|var|interface|type|enum)|(?:async )?def|class(?= \w+[(:])|pub (?:async )?(?:fn|struct|enum|trait))\s+([A-Za-z]\w*)/gm,
    ),
  ].map(([, name = '']) => name);
  const listed = [...text.matchAll(/^export\s+(?:type\s+)?\{([^}]*)\}/gm)].flatMap(([, names = '']) =>
    names.split(',').map((name) => name.trim().split(/\s+/).at(-1) ?? ''),
  );
  return [...declared, ...listed].filter(Boolean);
}

export const isWiredByImports = (path: string): boolean => SOURCE.test(path) && !isTest(path);

export const newExports = (diff: FileDiff[]): string[] => {
  const sources = diff.filter(({ path }) => isWiredByImports(path));
  const old = new Set(sources.flatMap(({ before }) => exportsOf(before)));
  return sources.flatMap(({ after }) => exportsOf(after)).filter((name) => !old.has(name));
};

/** New source files that nothing imports, and removed exports that something still does. */
export async function wiringFaults(
  diff: FileDiff[],
  root: string,
  files: string[],
  excused: string[],
): Promise<string[]> {
  const sources = diff.filter(({ path }) => isWiredByImports(path));
  const moves = movesIn(sources);
  const orphans = sources.filter(
    ({ path, before, after }) =>
      before === undefined &&
      !moves.has(path) &&
      after !== undefined &&
      !after.startsWith('#!') &&
      !after.includes('__main__') &&
      !NEEDS_NO_IMPORT.test(path) &&
      !matchesAny(path, excused),
  );
  const removals = await mapInSlices(sources, ({ path, before, after }) => {
    // `tax.js` may have become `tax.ts`, or `tax/index.js`.
    const successors = sources.filter((other) => moduleOf(other.path) === moduleOf(path));
    const kept = new Set(successors.flatMap((file) => exportsOf(file.after)));
    const names = exportsOf(before).filter((name) => !kept.has(name) && !reExports(after, name));
    return { path, names };
  });
  const removed = removals.filter(({ names }) => names.length > 0);
  if (orphans.length + removed.length === 0) return [];

  const imports = await readImports(
    files.filter((file) => SOURCE.test(file) || /(package\.json|\.html)$/.test(file)),
    root,
  );
  const newHomes = (name: string): string[] =>
    sources.flatMap(({ path, after }) => (exportsOf(after).includes(name) ? path : []));

  const unimported = await mapInSlices(orphans, ({ path }) =>
    importsNaming(path, imports).every(({ file }) => isTest(file))
      ? `${path} is new, and no source file imports it`
      : [],
  );
  const broken = await mapInSlices(removed, ({ path, names }) =>
    importsNaming(path, imports).flatMap((found) =>
      names
        .filter(
          (name) => new RegExp(`(?<![/\\w])${name}\\b`).test(found.statement) && leadsTo(found, path, newHomes(name)),
        )
        .map((name) => `${found.file} still imports ${name} from ${path}`),
    ),
  );
  return [...unimported, ...broken].flat();
}

const reExports = (text: string | undefined, name: string): boolean =>
  new RegExp(
    `export \\* from|^\\s*(from \\S+ import|pub use)\\b(\\s*[({][^)}]{0,2000}?|.*?)(\\b${name}\\b|\\*)`,
    'm',
  ).test(text ?? '');
