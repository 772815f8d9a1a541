import * as z from 'zod';
import { showPath } from '../../state/project/project.js';
import { list } from '../../state/text/phrases.js';
import { defineGate, type Objection, strictest } from '../definition/gate.js';
import { type Effect, type GitEffect, mayChangeFiles, ofKind } from '../effects/effect.js';
import { unsavedAt, whyUnsaved } from '../facts/coverage.js';
import type { Facts, Gap } from '../facts/facts.js';
import type { Settings } from '../facts/settings.js';

/** Asks before git destroys what neither a checkpoint nor a backup ref can bring back. */
export default defineGate(
  { id: 'git-safety', key: 'gitSafety', options: { autoBackup: z.boolean().default(true) } },
  (facts) => strictest(ofKind(facts.effects, 'git').map((effect) => judge(effect, facts))),
);

function judge(effect: GitEffect, facts: Facts): Objection | undefined {
  const ask = (reason: string, next: string): Objection => ({ decision: 'ask', reason, next });
  switch (effect.action) {
    case 'force-push':
      return ask(
        'A forced push can drop commits from the remote, where wogi keeps no copy.',
        'Push without force, or to a new branch, unless the person agrees.',
      );
    case 'delete-remote':
      return ask(
        'This deletes a branch or tag on the remote, where wogi keeps no copy.',
        'Leave it, unless the person agrees.',
      );
    case 'discard':
    case 'clean': {
      const lost = effect.paths
        .flatMap((path) => unsavedAt(path, facts))
        .filter((gap) => isDestroyed(gap, effect, facts));
      if (lost.length === 0) return undefined;
      return ask(
        `This discards work in ${list(lost.map(({ path }) => showPath(facts.project, path)))}, which no checkpoint covers${whyUnsaved(facts)}.`,
        'Commit or stash that work first, name narrower paths, or get the word of the person.',
      );
    }
    default:
      return undefined;
  }
}

function isDestroyed(gap: Gap, effect: GitEffect, { coverage }: Facts): boolean {
  if (coverage.root === undefined || !coverage.gaps.includes(gap)) return true;
  if (effect.action !== 'clean') return gap.inGit === 'modified';
  if (gap.why === 'repository') return effect.repositories && gap.path !== `${coverage.root}/.git`;
  return gap.why === 'ignored' ? effect.ignored : gap.inGit === 'untracked';
}

/** The refs whose commits must be kept before a call runs. A popped stash is safe unless more follows. */
export function refsAtRisk(effects: readonly Effect[]): { cwd: string; refs: string[] }[] {
  return effects.flatMap((effect, index) => {
    if (effect.kind !== 'git' || effect.action !== 'drop' || effect.cwd === undefined) return [];
    const isSafe = effect.applied && effects.slice(index).filter(mayChangeFiles).length <= 1;
    return isSafe ? [] : [{ cwd: effect.cwd, refs: effect.refs }];
  });
}

export const keepsBackupRefs = ({ backupRefs, gates }: Settings): boolean =>
  backupRefs && gates['git-safety'] !== 'off';
