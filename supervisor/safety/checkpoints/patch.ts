import { fromBytes } from '../../platform/git/run.js';
import { privateBlobs } from './manifest.js';
import { allChanges, type Change, type Checkpoint, changePath, isUnsaved, notable, type Snapshot } from './records.js';
import type { Shadow } from './shadow.js';

/** A call's changes as a patch. Files that may be secret are named, and their contents left out. */
export async function patchOf(shadow: Shadow, checkpoint: Checkpoint, origin: Snapshot | undefined): Promise<string> {
  const named = new Set(checkpoint.named);
  const secrets = await secretBlobs(shadow, checkpoint, origin);
  const sections: string[] = [];
  for (const change of notable(allChanges(checkpoint))) {
    const { before, after } = change;
    const modes =
      before && after && before.mode !== after.mode
        ? ` (mode ${before.mode.toString(8)} to ${after.mode.toString(8)})`
        : '';
    const lines = [
      `--- ${before ? changePath(change) : '/dev/null'}`,
      `+++ ${after ? changePath(change) : '/dev/null'}${modes}`,
      named.has(change) ? describeNamed(change) : await hunksOf(shadow, change, secrets),
    ];
    sections.push(lines.filter(Boolean).join('\n'));
  }
  return sections.join('\n');
}

/** The contents that are not shown under their own names. A move or a copy must not show them under another. */
async function secretBlobs(
  shadow: Shadow,
  checkpoint: Checkpoint,
  origin: Snapshot | undefined,
): Promise<Set<string | undefined>> {
  const changed = allChanges(checkpoint)
    .filter((change) => change.private)
    .flatMap(({ before, after }) => [before?.blob, after?.blob]);
  const ignored = origin ? await privateBlobs(shadow, origin) : [];
  return new Set([...changed, ...ignored].filter(Boolean));
}

const describeNamed = (change: Change): string =>
  isUnsaved(change) ? '(not saved: too large, or unreadable)' : '(saved by name; its contents are not shown)';

async function hunksOf(shadow: Shadow, change: Change, secrets: ReadonlySet<string | undefined>): Promise<string> {
  if (change.private) return '(an ignored file; its contents are not shown)';
  // An edit of `.env.example` is shown, although `.env` may have begun as its copy.
  if (secrets.has((change.after ?? change.before)?.blob))
    return '(the same as a file that may be secret; its contents are not shown)';

  const blobs = [change.before, change.after].map((entry) => entry?.blob ?? shadow.writeBlob(Buffer.alloc(0)));
  const diff = await shadow.git(['diff', '--no-color', ...blobs]);
  if (/^Binary files/m.test(diff)) return '(binary)';
  return fromBytes(diff.slice(Math.max(0, diff.indexOf('\n@@') + 1) || diff.length));
}
