import { appendFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { attempt, UserError, unlessMissing } from '../errors.js';
import { namesIn } from '../files/folders.js';
import { writeWhole } from '../files/whole.js';
import type { Project } from '../project/project.js';
import { FORMAT_VERSION, makePrivateFolder } from '../store/own-records.js';
import { maskedJson } from '../text/secrets.js';
import { eventSchema, type StampedEvent } from './events.js';

const SEGMENT_BYTES = 2 ** 20;
const KEPT_BYTES = 100 * 2 ** 20;

const journalDir = ({ stateDir }: Project): string => join(stateDir, 'journal');

/** An event as the journal stores it, and as headless mode prints it. */
export const eventJson = ({ at, ...event }: StampedEvent): string =>
  maskedJson({ v: FORMAT_VERSION, at: new Date(at).toISOString(), ...event });

/**
 * One process's part of the journal. Each file has a single writer, so two wogis need no lock, and the writer can
 * tell when something else has changed its file.
 */
export class Journal {
  private segment = 0;
  private lines: string[] = [];
  private bytes = 0;
  private isBehind = false;

  constructor(
    private readonly project: Project,
    private readonly session: string,
  ) {}

  get path(): string {
    return join(journalDir(this.project), `${this.session}-${String(this.segment).padStart(4, '0')}.jsonl`);
  }

  append(event: StampedEvent): void {
    if (this.bytes >= SEGMENT_BYTES && !this.isBehind) {
      this.segment += 1;
      this.lines = [];
      this.bytes = 0;
    }
    const line = `${eventJson(event)}\n`;
    this.lines.push(line);
    this.bytes += Buffer.byteLength(line);
    if (this.isBehind) return this.rewrite();
    try {
      appendFileSync(this.path, line, { mode: 0o600 });
    } catch {
      // The first line, or a folder that was removed in mid-run. A lasting fault throws again.
      this.rewrite();
    }
  }

  isIntact(): boolean {
    return this.isBehind || (attempt(() => statSync(this.path).size) ?? 0) === this.bytes;
  }

  rewrite(): void {
    this.isBehind = true;
    makePrivateFolder(dirname(this.path));
    writeWhole(this.path, this.lines.join(''), { mode: 0o600 });
    this.isBehind = false;
  }
}

export interface JournalPage {
  /** Oldest first. */
  events: StampedEvent[];
  /** Lines that could not be read, such as one torn by a crash. */
  damaged: number;
}

/** The newest `limit` events of all sessions that `wanted` accepts. Older files are not opened. */
export function readJournal(project: Project, limit: number, wanted: (event: StampedEvent) => boolean): JournalPage {
  let events: StampedEvent[] = [];
  let damaged = 0;
  for (const { path, modified } of segments(project)) {
    if (events.length >= limit && modified < (events[0]?.at ?? 0)) break;
    const lines = (unlessMissing(() => readFileSync(path, 'utf8')) ?? '').split('\n').filter(Boolean);
    const parsed = lines.map((line) => parseLine(path, line)).filter((event) => event !== undefined);
    damaged += lines.length - parsed.length;
    events = [...parsed.filter(wanted), ...events].sort((a, b) => a.at - b.at).slice(-limit);
  }
  return { events, damaged };
}

/** The events of some types, oldest file first. Other lines are not parsed, and one file is held at a time. */
export function* eventsOfType(project: Project, types: readonly StampedEvent['type'][]): Generator<StampedEvent> {
  const wanted = new RegExp(`^.{0,120}"type":"(?:${types.join('|')})".*`, 'gm');
  for (const { path } of segments(project).reverse())
    for (const line of (unlessMissing(() => readFileSync(path, 'utf8')) ?? '').match(wanted) ?? []) {
      const event = parseLine(path, line);
      if (event) yield event;
    }
}

export function pruneJournal(project: Project): void {
  let total = 0;
  for (const { path, size } of segments(project)) {
    total += size;
    if (total > KEPT_BYTES) rmSync(path, { force: true });
  }
}

const stamp = z.object({
  v: z.number(),
  at: z.string().transform(Date.parse).pipe(z.number()),
  session: z.string(),
  worker: z.string().optional(),
});

function parseLine(path: string, line: string): StampedEvent | undefined {
  const value: unknown = attempt(() => JSON.parse(line));
  const head = stamp.safeParse(value).data;
  if (head && head.v > FORMAT_VERSION)
    throw new UserError(`${path}: a newer wogi wrote this (format ${head.v}); update wogi`);
  const event = eventSchema.safeParse(value).data;
  return head && event && { at: head.at, session: head.session, ...(head.worker && { worker: head.worker }), ...event };
}

/** Newest first. */
function segments(project: Project): { path: string; modified: number; size: number }[] {
  const folder = journalDir(project);
  return namesIn(folder)
    .flatMap((name) => {
      const path = join(folder, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats?.isFile() ? [{ path, modified: stats.mtimeMs, size: stats.size }] : [];
    })
    .sort((a, b) => b.modified - a.modified || b.path.localeCompare(a.path));
}
