import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { signatureOf } from '../../../state/files/signature.js';
import { fromBytes, git, lines, nulSeparated } from '../../platform/git/run.js';
import type { Shadow } from './shadow.js';

/** A folder that is no repository has no rules of its own for these, and they would dwarf it. */
const DEPENDENCY_FOLDER = /(^|\/)(node_modules|\.venv|__pycache__|\.tox|\.gradle|\.terraform)$/;

/** What git ignores in a work tree, asked of git itself. Paths are relative, with one character for each byte. */
export class IgnoreRules {
  private excludeFile: string | undefined;
  private signature = '';

  constructor(
    private readonly root: string,
    private readonly shadow: Shadow,
    private readonly signal: AbortSignal,
  ) {}

  /** Finds the repository, if there is one, and returns the files that it tracks in spite of the rules. */
  async load(): Promise<string[]> {
    const options = { cwd: this.root, signal: this.signal, accept: [128] };
    const [excludeFile] = existsSync(join(this.root, '.git'))
      ? lines(await git(['rev-parse', '--git-path', 'info/exclude'], options))
      : [];
    this.excludeFile = excludeFile && resolve(this.root, fromBytes(excludeFile));
    this.signature = this.currentSignature();
    return this.excludeFile
      ? nulSeparated(await git(['ls-files', '-z', '--cached', '--ignored', '--exclude-standard'], options))
      : [];
  }

  /** Whether rules outside the work tree's own `.gitignore` files have changed since they were loaded. */
  areStale(): boolean {
    return this.signature !== this.currentSignature();
  }

  async ignored(paths: readonly string[]): Promise<Set<string>> {
    if (paths.length === 0) return new Set();
    // "./" keeps a name that starts with a colon from being read as a pathspec.
    const input = paths.map((path) => `./${path}\0`).join('');
    const env = this.excludeFile ? {} : { GIT_DIR: this.shadow.gitDir, GIT_WORK_TREE: this.root };
    const output = await git(['check-ignore', '--no-index', '-z', '--stdin'], {
      cwd: this.root,
      env,
      input,
      signal: this.signal,
      accept: [1],
    });
    const dependencies = this.excludeFile ? [] : paths.filter((path) => DEPENDENCY_FOLDER.test(path));
    return new Set([...nulSeparated(output).map((path) => path.slice(2)), ...dependencies]);
  }

  private currentSignature(): string {
    return `${existsSync(join(this.root, '.git'))} ${this.excludeFile && signatureOf(this.excludeFile)}`;
  }
}
