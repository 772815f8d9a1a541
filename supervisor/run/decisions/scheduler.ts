import { matchesAny } from '../../../state/files/globs.js';

export interface Schedulable {
  id: string;
  /** In a workspace, the repository that it is for. */
  member: string | undefined;
  /** The files that it is expected to change, as paths or globs. */
  files: readonly string[];
}

/** Fills the free places from `ready`, in its order. Tasks whose files overlap do not run side by side. */
export function chooseTasks<T extends Schedulable>(
  ready: Iterable<T>,
  running: readonly Schedulable[],
  size: number,
): T[] {
  const chosen: T[] = [];
  if (running.length >= size) return chosen;

  for (const task of ready) {
    if (![...running, ...chosen].some((other) => clashes(task, other))) chosen.push(task);
    if (running.length + chosen.length === size) break;
  }
  return chosen;
}

function clashes(one: Schedulable, other: Schedulable): boolean {
  if (one.id === other.id) return true;
  if (one.member !== other.member) return false;
  return (
    one.files.some((path) => matchesAny(path, other.files)) || other.files.some((path) => matchesAny(path, one.files))
  );
}

/** The first of w1, w2, … that is not taken. */
export function freeName(taken: readonly string[]): string {
  let number = 1;
  while (taken.includes(`w${number}`)) number += 1;
  return `w${number}`;
}
