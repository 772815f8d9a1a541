import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import type { Disk } from '../disk.js';
import type { Act, Delete, Effect, GitAction, Write } from '../effect.js';
import { isKnown } from './words.js';

/** What flows through a pipe or a redirection, where that is known. */
export type Stream = Pick<Write, 'text' | 'from'> | undefined;

/** What a program's entry in the table may ask of the shell that runs it. */
export interface ShellServices {
  disk: Disk;
  sweeps: ReadonlyMap<string, string>;
  /** Whether the command is fed by a pipe, even if what flows through it is not known. */
  isPiped(): boolean;
  variable(name: string): string | undefined;
  emit(effect: Effect): void;
  runCommand(argv: string[], stdin: Stream, cwd: string | undefined): Stream;
  runScript(source: string, positional: string[], stdin: Stream, cwd: string | undefined): Stream;
  /** The effects of `run`, which are not counted as the command's. `elsewhere` is on a machine whose files cannot be seen. */
  preview(run: () => void, where?: 'elsewhere'): Effect[];
}

/** One run of a program: its arguments, and the means to say what it does with them. */
export class Invocation {
  /** Arguments that are only text, such as a commit message or a search pattern. */
  readonly mentions = new Set<string>();

  constructor(
    readonly name: string,
    readonly args: string[],
    readonly stdin: Stream,
    public cwd: string | undefined,
    readonly shell: ShellServices,
  ) {}

  /** Undefined for a computed path. Without `follow`, a link at the end is the thing meant, as it is for `rm`. */
  locate(word: string, follow = true): string | undefined {
    const start = isAbsolute(word) ? '/' : this.cwd;
    if (!isKnown(word) || word === '' || start === undefined) return undefined;
    const { disk } = this.shell;
    // The kernel takes `..` after a link from the link's target, so each stretch is resolved before the next.
    const stretches = word.split(/(?<=^|\/)(?=\.\.(?:\/|$))/);
    const path = stretches.reduce(
      (folder, stretch, index) => resolve(index > 0 ? disk.realPath(folder) : folder, stretch),
      start,
    );
    return follow || /\/\.?$/.test(word) ? disk.realPath(path) : join(disk.realPath(dirname(path)), basename(path));
  }

  kind(word: string): ReturnType<Disk['kind']> {
    const path = this.locate(word);
    return path === undefined ? undefined : this.shell.disk.kind(path);
  }

  read(words: readonly string[], recursive?: boolean): void {
    for (const word of words) {
      const path = word === '-' ? undefined : this.locate(word);
      if (path !== undefined) this.shell.emit(recursive ? { kind: 'read', path, recursive } : { kind: 'read', path });
    }
  }

  write(word: string, details: Omit<Write, 'kind' | 'path'> = {}, follow = true): void {
    if (word === '' || /^\/dev\/(null|zero|tty|std(in|out|err)|fd\/\d+|(tcp|udp)\/.*)$/.test(word)) return;
    const path = this.locate(word, follow);
    const text = details.text !== undefined && isKnown(details.text) ? details.text : undefined;
    if (path === undefined) this.unknown('a computed path');
    else this.shell.emit({ kind: 'write', path, ...details, text });
  }

  remove(word: string, details: Omit<Delete, 'kind' | 'path'> = {}): void {
    if (word === '') return;
    const path = this.locate(word, false);
    const empties = this.shell.sweeps.get(word);
    if (path === undefined) this.unknown('a computed path');
    else this.shell.emit({ kind: 'delete', path, ...details, ...(empties && { empties }) });
  }

  git(action: GitAction): void {
    if (this.cwd === undefined) this.unknown('a computed folder');
    this.shell.emit({ kind: 'git', cwd: this.cwd, ...action });
  }

  act(act: Omit<Act, 'runs'>): void {
    this.shell.emit({ ...act, runs: [] });
  }

  unknown(why: string, code?: string): void {
    this.shell.emit(code === undefined ? { kind: 'unknown', why } : { kind: 'unknown', why, code });
  }

  mention(words: readonly (string | undefined)[]): void {
    for (const word of words) if (word !== undefined) this.mentions.add(word);
  }

  run(argv: string[], stdin: Stream = this.stdin): Stream {
    return this.shell.runCommand(argv, stdin, this.cwd);
  }

  script(source: string, positional: string[] = []): Stream {
    return this.shell.runScript(source, positional, this.stdin, this.cwd);
  }
}

/** Says what a program does, and returns its output where that is known. */
// biome-ignore lint/suspicious/noConfusingVoidType: most programs have no known output, and return nothing
export type Program = (call: Invocation) => Stream | void;

export const programs = (entries: Record<string, Program>): Map<string, Program> => byName(entries);

/** Builds a table from entries whose key holds one or more names. */
export const byName = <Entry>(entries: Record<string, Entry>): Map<string, Entry> =>
  new Map(
    Object.entries(entries).flatMap(([names, entry]) =>
      names
        .trim()
        .split(/\s+/)
        .map((name) => [name, entry]),
    ),
  );
