import { basename, dirname, join } from 'node:path';
import type { FileDiff } from '../../../gates/rules/breaches.js';
import { matchesAny } from '../../../state/files/globs.js';
import { isTest } from '../../../state/project/source-files.js';
import { realDisk } from '../../platform/disk.js';
import { mapInSlices } from '../../platform/slices.js';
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
    const kept = new Set(exportsOf(after));
    return {
      path,
      names: /export \* from/.test(after ?? '') ? [] : exportsOf(before).filter((name) => !kept.has(name)),
    };
  });
  const removed = removals.filter(({ names }) => names.length > 0);
  if (orphans.length + removed.length === 0) return [];
  const mayImport = files.filter((file) => SOURCE.test(file) || /(package\.json|\.html)$/.test(file));
  const imports = await mapInSlices(mayImport, (file) => ({
    file,
    statements: realDisk.text(file)?.match(IMPORT) ?? [],
  }));

  const importers = (path: string): { file: string; statement: string }[] => {
    const stem = basename(path).replace(/\.\w+$/, '');
    const name = (/^(index|mod)$/.test(stem) ? basename(dirname(path)) : stem).replace(/\W/g, '\\$&');
    const names = new RegExp(/\.(py|rs)$/.test(path) ? `\\b${name}\\b` : `/${name}(/index)?(\\.\\w+)?["']`);
    return imports.flatMap(({ file, statements }) =>
      file === join(root, path)
        ? []
        : statements
            .filter((statement) => names.test(statement))
            .map((statement) => ({ file: file.slice(root.length + 1), statement })),
    );
  };
  const unimported = await mapInSlices(orphans, ({ path }) =>
    importers(path).every(({ file }) => isTest(file)) ? `${path} is new, and no source file imports it` : [],
  );
  // Importers are found by a file's name, which a move to another folder keeps, and a facade may share.
  const isImportedFromElsewhere = (name: string, path: string, file: string, statement: string): boolean => {
    const specifier = /["'](\.[^"']*)["']/.exec(statement)?.[1];
    if (specifier) return withoutExtension(join(dirname(file), specifier)) !== withoutExtension(path);

    const words = statement.split(/\W+/);
    const [old = [], ...others] = [
      path,
      ...sources.flatMap((each) => (each.path !== path && exportsOf(each.after).includes(name) ? each.path : [])),
    ].map((each) => withoutExtension(each).split('/'));
    const isReExported = new RegExp(`^\\s*(from \\S+ import|pub use)\\b[^;]{0,2000}?(\\b${name}\\b|\\*)`, 'm').test(
      realDisk.text(join(root, path)) ?? '',
    );
    const namesOnlyOld = (other: string[]): boolean =>
      old.some((part) => !other.includes(part) && words.includes(part));
    const namesNew = (other: string[]): boolean => other.some((part) => !old.includes(part) && words.includes(part));
    return (
      isReExported || others.some((other) => namesNew(other) || (!namesOnlyOld(other) && other.length < old.length))
    );
  };
  const broken = await mapInSlices(removed, ({ path, names }) =>
    importers(path).flatMap(({ file, statement }) =>
      names
        .filter((name) => !isImportedFromElsewhere(name, path, file, statement))
        .filter((name) => new RegExp(`(?<![/\\w])${name}\\b`).test(statement))
        .map((name) => `${file} still imports ${name} from ${path}`),
    ),
  );
  return [...unimported, ...broken].flat();
}

const withoutExtension = (path: string): string =>
  path.replace(/\.(\w?[jt]sx?|vue|svelte|py|rs)$/, '').replace(/\/(index|mod|__init__)$/, '');

const IMPORT =
  /\b(?:import|export)\b[^;'"]{0,2000}?\bfrom\s*["'][^"'\n]+["']|(?:\{[^{}]{0,500}\}\s*=\s*)?\b(?:import|require)\s*\(?\s*["'][^"'\n]+["']|["'][^"'\n]*\/[^"'\n]+\.[cm]?[jt]sx?["']|^\s*from \S+ import (?:\([^)]*\)|.*)|^\s*import [\w., ]+$|^\s*(?:pub )?(?:mod|use) [^;]+;/gm;
