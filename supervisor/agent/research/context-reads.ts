import { join } from 'node:path';
import type { Source } from './question-sources.js';

/** Claude puts these into every context. */
const ALWAYS_GIVEN = ['CLAUDE.md', 'CLAUDE.local.md', '.claude/CLAUDE.md'];

export interface Seen {
  reads: readonly string[];
  written?: readonly string[];
  searches?: readonly string[];
}

/** What the agent has seen of the project in one context. */
export class ContextReads {
  private readonly read = new Set<string>();
  private readonly written = new Set<string>();
  private readonly searches = new Set<string>();

  /** A resumed context `hasUnseenPast`: it holds reads that this wogi never saw. */
  constructor(
    private readonly root: string,
    readonly hasUnseenPast = false,
  ) {}

  get reads(): string[] {
    return [...this.read];
  }

  get isEmpty(): boolean {
    return this.read.size + this.written.size + this.searches.size === 0;
  }

  add({ reads, written = [], searches = [] }: Seen): void {
    for (const read of reads) this.read.add(read);
    for (const path of written) this.written.add(path);
    for (const search of searches) this.searches.add(search.toLowerCase());
  }

  covers({ term, files }: Source): boolean {
    const known = new Set([...this.read, ...this.written, ...ALWAYS_GIVEN.map((name) => join(this.root, name))]);
    return (
      [...this.searches].some((search) => search.includes(term.toLowerCase())) ||
      files.some((file) => known.has(`${this.root}/${file}`))
    );
  }
}
