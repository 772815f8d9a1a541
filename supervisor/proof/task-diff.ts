import { basename, dirname, join } from 'node:path';
import { realDisk } from '../../gates/effects/disk.js';
import type { FileDiff } from '../../gates/rules/breaches.js';
import { matchesAny } from '../../gates/work/work.js';
import { attempt } from '../../state/files/paths.js';
import { decodeText } from '../../state/files/text.js';
import { isTest } from '../../state/workflow/maps.js';
import type { Shadow } from '../checkpoints/shadow.js';
import type { Standing } from '../workflow/standing.js';

/** The files that the task's own calls changed. */
export const diffOf = ({ progress }: Standing, root: string, shadow: Shadow): FileDiff[] =>
  Object.entries(progress.changed).map(([path, { before }]) => ({
    path,
    before: before && (attempt(() => decodeText(shadow.readBlob(before))) ?? ''),
    after: realDisk.text(join(root, path)),
  }));

const TEST_CASE = /\b(?:it|test)(?:\.\w+)*\s*\(|\bdef test_|\bfunc Test|#\[test\]/g;
const SKIPS =
  /\b(?:it|test|describe|t)\.(?:skip|only|todo|Skip\w*)\b|\bx(?:it|describe)\(|\bskip: *true|mark\.(?:skip|xfail)|unittest\.skip|#\[ignore/g;
const CHECK_FILE = /(^|\/)(Makefile|(vitest|jest|playwright|eslint)\.config\.\w+|pytest\.ini|tox\.ini|\.mocharc\.\w+)$/;

/** A test that is commented out is gone. */
const occurrences = (pattern: RegExp, text: string): number =>
  text.replace(/^\s*\/\*[\s\S]*?\*\/|^\s*(\/\/|#(?!\[)).*$/gm, '').match(pattern)?.length ?? 0;

/** What a task did that makes its checks easier to pass. */
export function flagsOf(diff: FileDiff[]): string[] {
  const growth = (pattern: RegExp, { before = '', after = '' }: FileDiff): number =>
    occurrences(pattern, after) - occurrences(pattern, before);
  const scriptsIn = (text = '{}'): string =>
    JSON.stringify(
      Object.entries(attempt(() => JSON.parse(text).scripts) ?? {}).filter(([name]) =>
        /test|lint|check|build/.test(name),
      ),
    );
  // Tests that have only moved to another file are not lost.
  const losesTests =
    diff
      .filter(({ path }) => isTest(path) || path.endsWith('.rs'))
      .reduce((sum, file) => sum + growth(TEST_CASE, file), 0) < 0;
  return diff.flatMap((file) => {
    const { path, before, after } = file;
    const isMoved = diff.some((other) => other.before === undefined && other.after === before);
    const holdsTests = isTest(path) || path.endsWith('.rs');
    if (isTest(path) && before !== undefined && after === undefined && !isMoved) return `deleted the test ${path}`;
    if (holdsTests && growth(SKIPS, file) > 0) return `skips tests in ${path}`;
    if (holdsTests && losesTests && growth(TEST_CASE, file) < 0) return `removed tests from ${path}`;
    const changesChecks =
      basename(path) === 'package.json' ? scriptsIn(before) !== scriptsIn(after) : CHECK_FILE.test(path);
    return before !== undefined && changesChecks ? `changed the check commands in ${path}` : [];
  });
}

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

export const newExports = (diff: FileDiff[]): string[] => {
  const sources = diff.filter(({ path }) => SOURCE.test(path) && !isTest(path));
  const old = sources.flatMap(({ before }) => exportsOf(before));
  return sources.flatMap(({ after }) => exportsOf(after)).filter((name) => !old.includes(name));
};

/** New source files that nothing imports, and removed exports that something still does. */
export function wiringFaults(diff: FileDiff[], root: string, files: string[], excused: string[]): string[] {
  const sources = diff.filter(({ path }) => SOURCE.test(path) && !isTest(path));
  const orphans = sources.filter(
    ({ path, before, after }) =>
      before === undefined &&
      after !== undefined &&
      !after.startsWith('#!') &&
      !after.includes('__main__') &&
      !NEEDS_NO_IMPORT.test(path) &&
      !matchesAny(path, excused),
  );
  const removed = sources
    .map((file) => ({
      ...file,
      names: /export \* from/.test(file.after ?? '')
        ? []
        : exportsOf(file.before).filter((name) => !exportsOf(file.after).includes(name)),
    }))
    .filter(({ names }) => names.length > 0);
  if (orphans.length + removed.length === 0) return [];
  const imports = files
    .filter((file) => SOURCE.test(file) || /(package\.json|\.html)$/.test(file))
    .map((file) => ({ file, statements: realDisk.text(file)?.match(IMPORT) ?? [] }));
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
  return [
    ...orphans
      .filter(({ path }) => importers(path).every(({ file }) => isTest(file)))
      .map(({ path }) => `${path} is new, and no source file imports it`),
    ...removed.flatMap(({ path, names }) =>
      importers(path).flatMap(({ file, statement }) =>
        names
          .filter((name) => new RegExp(`(?<![/\\w])${name}\\b`).test(statement))
          .map((name) => `${file} still imports ${name} from ${path}`),
      ),
    ),
  ];
}

const IMPORT =
  /\b(?:import|export)\b[^;'"]{0,2000}?\bfrom\s*["'][^"'\n]+["']|(?:\{[^{}]{0,500}\}\s*=\s*)?\b(?:import|require)\s*\(?\s*["'][^"'\n]+["']|["'][^"'\n]*\/[^"'\n]+\.[cm]?[jt]sx?["']|^\s*from \S+ import (?:\([^)]*\)|.*)|^\s*import [\w., ]+$|^\s*(?:pub )?(?:mod|use) [^;]+;/gm;
