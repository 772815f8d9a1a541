import type { Progress } from '../../../state/tasks/ledger.js';
import { type ChangedFile, ofKind } from './change.js';

/** Whether a follow-up only puts code back as it was before an earlier round of its task, as a change of mind does. */
export function takesBack({ followUp, changed }: Progress, diff: readonly ChangedFile[]): boolean {
  const rounds = followUp?.rounds ?? [];
  const code = diff.filter(({ kind }) => kind !== 'prose').map(({ path }) => path);

  const isAsBefore = (first: number, path: string): boolean => {
    const change = rounds.slice(first).find((round) => Object.hasOwn(round, path))?.[path];
    return change !== undefined && change.before === changed[path]?.after;
  };
  return (
    ofKind(diff, 'source').length > 0 && rounds.some((_round, index) => code.every((path) => isAsBefore(index, path)))
  );
}
