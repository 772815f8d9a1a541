import type { Settings } from '../../../gates/facts/settings.js';
import type { FileDiff } from '../../../gates/rules/breaches.js';
import { isTest } from '../../../state/project/source-files.js';
import type { Criterion } from '../../../state/tasks/spec.js';
import { mapInSlices } from '../../platform/slices.js';
import { withoutFilters } from '../commands/output-filters.js';
import { scriptsRunBy } from '../commands/scripts.js';
import { isSameCode } from './comments.js';
import { changesOnlyDependencies } from './dependencies.js';
import { proseAmong } from './prose.js';
import { splitRust } from './rust-tests.js';

export type FileKind = 'prose' | 'test' | 'dependency' | 'source';

export interface ChangedFile extends FileDiff {
  kind: FileKind;
}

export interface ChangeContext {
  root: string;
  settings: Settings;
  /** All the project's files, with absolute paths. */
  files: readonly string[];
  criteria: readonly Criterion[];
}

/** Sorts a task's files by what they are to the product. What cannot be told is source. */
export async function classify(diff: readonly FileDiff[], context: ChangeContext): Promise<ChangedFile[]> {
  const { root, settings, files, criteria } = context;
  const prose = await proseAmong(
    diff.map(({ path }) => path),
    settings.prose,
    root,
    files,
  );
  const suiteScripts = scriptsRunBy(settings.scripts.test ?? '', root);
  // A script that is missing from the old code fails there, whatever it tests. So it has to come along.
  const criterionScripts = criteria.flatMap(({ command = '' }) => scriptsRunBy(withoutFilters(command), root));

  const kindOf = (file: FileDiff): FileKind => {
    const { path, before } = file;
    const reader = prose.get(path);
    if (reader) return reader === 'nobody' ? 'prose' : reader === 'tests' ? 'test' : 'source';
    if (path.endsWith('.d.ts')) return 'source';
    if (isTest(path) || suiteScripts.includes(path) || changesOnlyInlineTests(file)) return 'test';
    if (before === undefined && criterionScripts.includes(path)) return 'test';
    return changesOnlyDependencies(file) ? 'dependency' : 'source';
  };
  return mapInSlices(diff, (file) => ({ ...file, kind: kindOf(file) }));
}

export const ofKind = (files: readonly ChangedFile[], ...kinds: FileKind[]): ChangedFile[] =>
  files.filter(({ kind }) => kinds.includes(kind));

/** The files that hold tests, which for Rust may be source. */
export const withTests = (files: readonly ChangedFile[]): ChangedFile[] =>
  files.filter((file) => file.kind === 'test' || changesInlineTests(file));

function changesInlineTests({ path, before, after }: FileDiff): boolean {
  if (!path.endsWith('.rs')) return false;
  const [old, now] = [splitRust(before), splitRust(after)];
  return [...old.tests, ...old.doctests].join() !== [...now.tests, ...now.doctests].join();
}

const changesOnlyInlineTests = (file: FileDiff): boolean =>
  changesInlineTests(file) && isSameCode(file.path, splitRust(file.before).source, splitRust(file.after).source);
