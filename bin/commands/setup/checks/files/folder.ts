import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parse } from 'jsonc-parser';
import { attempt } from '../../../../../state/errors.js';
import { asRecord } from '../../../../../state/files/fields.js';
import { entriesIn } from '../../../../../state/files/folders.js';
import { ancestors, isWithin } from '../../../../../state/files/paths.js';
import { readText } from '../../../../../state/files/read.js';
import type { Project } from '../../../../../state/project/project.js';

const INSTALLED_OR_BUILT =
  /^(\..*|node_modules|vendor|deps|venv|env|target|dist|_?build|build-checks|obj|__pycache__)$/;

/** A folder of the project. Its files are only clues, so one that cannot be read counts as empty. */
export class Folder {
  constructor(
    readonly project: Project,
    readonly path: string = project.root,
  ) {}

  get isRoot(): boolean {
    return this.path === this.project.root;
  }

  at(path: string): Folder {
    return new Folder(this.project, resolve(this.path, path));
  }

  has(...names: string[]): boolean {
    return names.some((name) => existsSync(join(this.path, name)));
  }

  /** A workspace keeps one lock file, above its members. */
  hasHereOrAbove(...names: string[]): boolean {
    return ancestors(this.path)
      .filter((path) => path === this.path || isWithin(path, this.project.workTree))
      .some((path) => this.at(path).has(...names));
  }

  /** False for a module of a larger build, which has such a file too but is built from above. */
  startsBuild(...names: string[]): boolean {
    return this.has(...names) && (this.isRoot || !this.at(dirname(this.path)).hasHereOrAbove(...names));
  }

  text(...names: string[]): string {
    return names.flatMap((name) => attempt(() => readText(join(this.path, name))) ?? []).join('\n');
  }

  json(name: string): Record<string, unknown> {
    return asRecord(parse(this.text(name), [], { allowTrailingComma: true }));
  }

  /** The project's own folders in this one. Links are not followed. */
  subfolders(): Folder[] {
    return entriesIn(this.path)
      .filter((entry) => entry.isDirectory() && !INSTALLED_OR_BUILT.test(entry.name))
      .map(({ name }) => name)
      .sort()
      .map((name) => this.at(name));
  }

  /** The paths, from here, of the files whose names match, down to `depth` folders below. */
  files(pattern: RegExp, depth = 0): string[] {
    const entries = entriesIn(this.path).toSorted((one, other) => one.name.localeCompare(other.name, 'en'));
    return entries.flatMap((entry) => {
      if (!entry.isDirectory()) return pattern.test(entry.name) ? [entry.name] : [];
      if (depth === 0 || INSTALLED_OR_BUILT.test(entry.name)) return [];
      return this.at(entry.name)
        .files(pattern, depth - 1)
        .map((path) => join(entry.name, path));
    });
  }
}
