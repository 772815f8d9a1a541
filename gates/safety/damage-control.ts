import { join, relative } from 'node:path';
import * as z from 'zod';
import { isWithin } from '../../state/files/paths.js';
import { showPath } from '../../state/project/project.js';
import { list } from '../../state/text/phrases.js';
import { defineGate, type Objection, strictest } from '../definition/gate.js';
import { isCache } from '../effects/caches.js';
import { type Delete, ofKind, type Unknown, type Write } from '../effects/effect.js';
import { worktreeRecords } from '../effects/worktrees.js';
import { isDisposable, unsavedAt, whyUnsaved } from '../facts/coverage.js';
import type { Facts } from '../facts/facts.js';
import { judgeByRules } from '../rules/damage-rules.js';

export const USUAL_RULES_FILE = '.workflow/damage-control.yaml';

const DISK_DEVICE =
  /^\/dev\/((sd|hd|vd|xvd)[a-z]|(nvme|mmcblk|r?disk|md|dm-|loop|nbd)\d|(mapper|disk|md)\/|root$|k?mem$)/;
const SYSTEM_FOLDER =
  /^\/(bin|boot|dev|etc|home|lib\w*|sbin|usr|var|System|Library|Users|Applications|Volumes|private(\/(etc|var))?)$/;
/** The parts of `.git` that hold history. A lock file or a rebase's leftovers may go. */
const GIT_HISTORY =
  /^(|HEAD|packed-refs|refs(\/(heads|stash|wogi.*))?|logs(\/refs(\/stash)?)?|objects(\/(?!.*(tmp_|\.lock$)).*)?)$/;

/** Denies what nothing can undo, asks before a recursive delete that no checkpoint covers, and holds the project's rules. */
export default defineGate(
  {
    id: 'damage-control',
    key: 'damageControl',
    options: { patternsFile: z.string().default(USUAL_RULES_FILE) },
    failsClosed: true,
  },
  (facts) =>
    strictest([
      ...ofKind(facts.effects, 'write').map((effect) => judgeWrite(effect)),
      ...ofKind(facts.effects, 'delete').map((effect) => judgeDelete(effect, facts)),
      ...ofKind(facts.effects, 'unknown').map(judgeUnknown),
      judgeByRules(facts),
    ]),
);

const catastrophe = (what: string): Objection => ({
  decision: 'deny',
  reason: `This would ${what}, which nothing can undo.`,
  next: 'Name only what has to go. If this is really wanted, the person has to do it.',
});

function judgeUnknown({ unjudged, why }: Unknown): Objection | undefined {
  if (!unjudged) return undefined;
  return {
    decision: 'deny',
    reason: `This command cannot be judged: ${why}.`,
    next: 'Split it into smaller commands.',
  };
}

function judgeWrite({ path, how }: Write): Objection | undefined {
  return how !== 'attributes' && DISK_DEVICE.test(path) ? catastrophe(`overwrite the disk device ${path}`) : undefined;
}

function judgeDelete(effect: Delete, facts: Facts): Objection | undefined {
  const { path, recursive, partial, moved } = effect;
  const { project, disk, coverage } = facts;
  const vital = partial ? undefined : vitalThingIn(effect, facts);
  if (vital && moved)
    return {
      decision: 'ask',
      reason: `This would move ${vital} away.`,
      next: 'Leave it in place, unless the person agrees.',
    };
  if (vital) return catastrophe(`remove ${vital}`);
  if (!recursive || moved || disk.kind(path) !== 'folder' || losesNothing(path, facts)) return undefined;
  if (!partial && worktreeRecords(path, disk) && !isDisposable(path, facts))
    return {
      decision: 'ask',
      reason: `The worktree ${showPath(project, path)} may hold work that exists nowhere else.`,
      next: 'Commit that work to a branch first, or get the word of the person.',
    };
  // A filtered delete inside the work tree is everyday tidying, and is not held up for the gaps that it might touch.
  const lost = unsavedAt(path, facts)
    .filter((gap) => !partial || effect.blind || isWithin(path, gap.path))
    .filter((gap) => !losesNothing(gap.path, facts));
  if (lost.length === 0 || disk.list(path).length === 0) return undefined;
  const isInside = coverage.root !== undefined && isWithin(path, coverage.root);
  const names = list(lost.map((gap) => showPath(project, gap.path)));
  return {
    decision: 'ask',
    reason: `No checkpoint covers ${names}${isInside ? '' : whyUnsaved(facts) || ' (it is outside the project)'}, so this delete could not be undone.`,
    next: 'Remove only what you made, move it aside instead, or get the word of the person.',
  };
}

/** A cache, a clean worktree, or a folder that holds only such worktrees. */
function losesNothing(path: string, { project, disk, cleanWorktrees = [] }: Facts): boolean {
  const isClean = (inner: string): boolean => cleanWorktrees.some((worktree) => isWithin(inner, worktree));
  if (isCache(path, project.home) || isClean(path)) return true;
  const holdsOne = cleanWorktrees.some((worktree) => isWithin(worktree, path));
  return holdsOne && disk.list(path).every((name) => isClean(join(path, name)));
}

function vitalThingIn({ path, recursive, empties }: Delete, { project, coverage }: Facts): string | undefined {
  const takes = (folder: string): boolean =>
    recursive === true && (isWithin(folder, path) || (empties === folder && folder !== project.workTree));
  if (takes('/')) return 'the root folder';
  if (takes(project.home) || (recursive && empties === project.home)) return 'the home folder';
  if (recursive && (isWithin(project.root, path) || isWithin(project.workTree, path))) return 'the project';
  if (recursive && SYSTEM_FOLDER.test(empties ?? path)) return `the system folder ${empties ?? path}`;
  const gitFolders = [project.workTree, coverage.root ?? project.workTree].map((root) => join(root, '.git'));
  const isHistory = gitFolders.some((folder) => isWithin(path, folder) && GIT_HISTORY.test(relative(folder, path)));
  return isHistory ? "the project's git history" : undefined;
}
