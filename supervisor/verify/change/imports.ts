import { basename, dirname, join, relative } from 'node:path';
import { realDisk } from '../../platform/disk.js';
import { mapInSlices } from '../../platform/slices.js';

const IMPORT =
  /\b(?:import|export)\b[^;'"]{0,2000}?\bfrom\s*["'][^"'\n]+["']|(?:\{[^{}]{0,500}\}\s*=\s*)?\b(?:import|require)\s*\(?\s*["'][^"'\n]+["']|["'][^"'\n]*\/[^"'\n]+\.[cm]?[jt]sx?["']|^\s*from \S+ import (?:\([^)]*\)|.*)|^\s*import [\w., ]+$|^\s*(?:pub )?(?:mod|use) [^;]+;/gm;

export interface Import {
  /** From the project's root. */
  file: string;
  statement: string;
}

export async function readImports(files: readonly string[], root: string): Promise<Import[]> {
  const found = await mapInSlices(files, (file) =>
    (realDisk.text(file)?.match(IMPORT) ?? []).map((statement) => ({ file: relative(root, file), statement })),
  );
  return found.flat();
}

/** The path by which a file is imported. */
export const moduleOf = (path: string): string =>
  path.replace(/\.([cm]?[jt]sx?|vue|svelte|py|rs)$/, '').replace(/\/(index|mod|__init__)$/, '');

/** By the file's name alone, since aliases and search paths cannot be resolved. */
export function importsNaming(path: string, imports: readonly Import[]): Import[] {
  const name = basename(moduleOf(path)).replace(/\W/g, '\\$&');
  const names = new RegExp(/\.(py|rs)$/.test(path) ? `\\b${name}\\b` : `/${name}(/index)?(\\.\\w+)?["']`);
  return imports.filter(({ file, statement }) => file !== path && names.test(statement));
}

/** Whether an import that has this file's name means it, and none of the others. A move to another folder keeps the name. */
export function leadsTo({ file, statement }: Import, path: string, others: readonly string[]): boolean {
  const specifier = /["'](\.[^"']*)["']/.exec(statement)?.[1];
  if (specifier) return moduleOf(join(dirname(file), specifier)) === moduleOf(path);

  const words = statement.split(/[^\w-]+/);
  const own = moduleOf(path).split('/');
  const namesOnly = (parts: string[], rest: string[]): boolean =>
    parts.some((part) => words.includes(part) && !rest.includes(part));
  return !others
    .map((other) => moduleOf(other).split('/'))
    .some((other) => namesOnly(other, own) || (other.length < own.length && !namesOnly(own, other)));
}
