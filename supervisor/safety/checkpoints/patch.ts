import { fromBytes } from '../../platform/git/run.js';
import { allChanges, type Change, type Checkpoint, changePath, isUnsaved, notable } from './records.js';
import type { Shadow } from './shadow.js';

/** A call's changes as a patch. Files that may be secret are named, and their contents left out. */
export async function patchOf(shadow: Shadow, checkpoint: Checkpoint): Promise<string> {
  const named = new Set(checkpoint.named);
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
      named.has(change) ? describeNamed(change) : await hunksOf(shadow, change),
    ];
    sections.push(lines.filter(Boolean).join('\n'));
  }
  return sections.join('\n');
}

const describeNamed = (change: Change): string =>
  isUnsaved(change) ? '(not saved: too large, or unreadable)' : '(saved by name; its contents are not shown)';

async function hunksOf(shadow: Shadow, change: Change): Promise<string> {
  if (change.private) return '(an ignored file; its contents are not shown)';

  const blobs = [change.before, change.after].map((entry) => entry?.blob ?? shadow.writeBlob(Buffer.alloc(0)));
  const diff = await shadow.git(['diff', '--no-color', ...blobs]);
  if (/^Binary files/m.test(diff)) return '(binary)';
  return fromBytes(diff.slice(Math.max(0, diff.indexOf('\n@@') + 1) || diff.length));
}
