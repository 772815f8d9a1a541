import { readText } from './read.js';
import { signatureOf } from './signature.js';
import { UnreadableFile } from './text.js';

/** Reads files that others write, and that may be half written at any moment. It keeps the last good value of each. */
export class Files {
  /** The files that could not be read in this round, each with its cause. */
  problems: string[] = [];
  private readonly known = new Map<string, { signature: string; value: unknown; problem?: string }>();

  read(path: string, parse: (path: string, text: string) => unknown): unknown {
    const signature = signatureOf(path);
    let entry = this.known.get(path);
    if (entry?.signature !== signature) {
      try {
        const text = readText(path);
        entry = { signature, value: text === undefined ? undefined : parse(path, text) };
      } catch (error) {
        if (!(error instanceof UnreadableFile)) throw error;
        entry = { signature, value: entry?.value, problem: error.message };
      }
      this.known.set(path, entry);
    }
    if (entry.problem) this.problems.push(entry.problem);
    return entry.value;
  }
}
