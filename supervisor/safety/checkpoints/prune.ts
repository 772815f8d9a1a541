import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CheckpointLimits } from '../../../state/config/user-config.js';
import { attempt } from '../../../state/errors.js';
import { isAlive } from '../../platform/processes.js';
import type { History } from './history.js';
import { allChanges, type Checkpoint } from './records.js';

const DAY_MS = 86_400_000;
/** Another wogi may have written objects that no record names yet. */
const GRACE_MS = 120_000;
const INTERVAL_MS = 600_000;

export function isPruneDue({ shadow }: History, now: number): boolean {
  return Math.abs(now - (attempt(() => statSync(join(shadow.gitDir, 'refs/keep')).mtimeMs) ?? 0)) > INTERVAL_MS;
}

/** Removes checkpoints that are too old, and then the oldest of the rest until the store fits its size. */
export async function prune(history: History, limits: CheckpointLimits, now: number): Promise<void> {
  const { records, shadow } = history;
  const all = records.ids().flatMap((id) => records.get(id) ?? []);
  let kept = all.filter(({ at }) => now - at < limits.keepDays * DAY_MS);
  for (let dropped = all.filter((record) => !kept.includes(record)); ; ) {
    for (const { id } of dropped) records.remove(id);
    await sweep(history, kept, now);
    const kilobytes = Number(/^size: (\d+)/m.exec(await shadow.git(['count-objects', '-v']))?.[1]);
    // The newest stays whatever its size: it is the one that an undo wants.
    dropped = kept.slice(Math.max(1, Math.floor(kept.length * 0.75))).filter(({ at }) => now - at > GRACE_MS);
    if (kilobytes <= limits.maxTotalMb * 1024 || dropped.length === 0) return;
    kept = kept.filter((record) => !dropped.includes(record));
  }
}

/** Hangs all that is still wanted from one ref, and lets git remove the rest. */
async function sweep({ shadow }: History, kept: Checkpoint[], now: number): Promise<void> {
  const snapshots = [...kept.flatMap(({ before, after }) => [before, after]), ...liveSnapshots(shadow.gitDir)];
  const changedBlobs = kept.flatMap((record) => [
    ...allChanges(record).flatMap(({ before, after }) => [before?.blob, after?.blob]),
    ...(record.namedBefore ?? []).map(({ entry }) => entry?.blob),
  ]);
  const present = (ids: (string | undefined)[]): string[] =>
    [...new Set(ids)].filter((id) => id !== undefined).filter((id) => shadow.hasObject(id));
  const entries = [
    ...present(snapshots.map((snapshot) => snapshot?.tree)).map((id) => `040000 tree ${id}\t${id}\n`),
    ...present([...snapshots.map((snapshot) => snapshot?.manifest), ...changedBlobs]).map(
      (id) => `100644 blob ${id}\t${id}\n`,
    ),
  ];
  writeFileSync(join(shadow.gitDir, 'refs/keep'), `${await shadow.git(['mktree'], { input: entries.join('') })}\n`);
  await shadow.git(['prune', `--expire=@${Math.floor((now - GRACE_MS) / 1000)} +0000`]);
}

/** What running wogis build their next checkpoint on. The indexes of dead ones are removed on the way. */
function liveSnapshots(gitDir: string): { tree?: string; manifest?: string }[] {
  const folder = join(gitDir, 'indexes');
  return readdirSync(folder).flatMap((name) => {
    const pid = Number(name.split('-')[1]);
    if (pid && !isAlive(pid)) rmSync(join(folder, name), { force: true });
    const [tree, manifest] =
      (name.endsWith('.last') && attempt(() => readFileSync(join(folder, name), 'utf8').split(' '))) || [];
    return tree ? [{ tree, manifest }] : [];
  });
}
