import { sameName } from '../../state/files/fields.js';
import { ConflictedFile, UnreadableFile } from '../../state/files/text.js';
import {
  type Finding,
  isDeferred,
  isFixed,
  isOpen,
  isOutstanding,
  parseFindings,
} from '../../state/review/findings.js';
import { covers, type Permission } from '../../state/review/grants.js';
import { clip, list } from '../../state/text/phrases.js';
import type { Objection } from '../definition/gate.js';

/** Judges a review file's change by its outcome. An undefined text is a file that is not there. */
export function judgeReviewChange(
  path: string,
  before: string | undefined,
  after: string | undefined,
  permission: Permission,
  untouched: readonly string[] = [],
): Objection | undefined {
  const earlier = findingsIn(path, before);
  // Either side of a merge may hold deferrals that a person granted.
  if (earlier instanceof ConflictedFile) return undefined;
  const old = Array.isArray(earlier) ? earlier : [];
  const later = findingsIn(path, after);
  const { deferred, dropped, fixed } = compare(old, Array.isArray(later) ? later : []);
  const ungranted = (findings: Finding[]): Finding[] => findings.filter((entry) => !isGranted(entry, permission));
  const [refusedDeferrals, refusedDrops] = [ungranted(deferred), ungranted(dropped)];
  if (refusedDrops.length > 0) {
    const change =
      after === undefined
        ? 'Removing the file'
        : Array.isArray(later)
          ? 'This version'
          : `This version cannot be read (${later.message}), so it`;
    return {
      ...refusal([...refusedDrops, ...refusedDeferrals], permission),
      reason: `${change} drops open findings: ${refusedDrops.map(describeFinding).join('; ')}.`,
      next: `Carry them over with their ids and status, or fix them. ${howToGetGrant(permission)}`,
    };
  }
  if (refusedDeferrals.length > 0) return refusal(refusedDeferrals, permission);
  const unfixed = ungranted(fixed)
    .map(({ id }) => id)
    .filter((id) => untouched.includes(id));
  if (unfixed.length > 0)
    return {
      decision: 'deny',
      findings: unfixed,
      reason: `${list(unfixed)} cannot be fixed: no code has changed since the review.`,
      next: 'Make the fix first. If the finding is wrong, say why and ask the person.',
    };
  if (Array.isArray(earlier)) return undefined;
  return {
    decision: 'warn',
    reason: `The old review could not be read: ${earlier.message}`,
    next: 'Keep all its open findings.',
  };
}

export function findingsIn(path: string, text: string | undefined): Finding[] | UnreadableFile {
  try {
    return text === undefined ? [] : parseFindings(path, text);
  } catch (error) {
    if (error instanceof UnreadableFile) return error;
    throw error;
  }
}

export const isGranted = (entry: Finding, { grants }: Permission): boolean =>
  grants.some((grant) => covers(grant, entry));

export function refusal(findings: Finding[], permission: Permission): Objection {
  const ids = findings.map(({ id }) => id);
  const subject = ids.length > 0 ? list(ids) : 'A finding';
  return {
    decision: 'deny',
    findings: ids,
    reason: `${subject} cannot be deferred ${permission.pin ? 'while "no deferrals" is pinned' : "without the person's grant"}.`,
    next: `Fix ${ids.length > 1 ? 'them' : 'it'} and set the status to "fixed", or leave it "open". ${howToGetGrant(permission)}`,
  };
}

const howToGetGrant = ({ pin }: Permission): string =>
  pin
    ? 'The person wants every finding fixed.'
    : 'If a deferral is right, say why and ask the person, who can grant it in wogi or by replying "defer" with the ids.';

const describeFinding = ({ id, issue }: Finding): string => (issue ? `${id} (${clip(issue, 60)})` : id);

function compare(old: Finding[], current: Finding[]): Record<'deferred' | 'dropped' | 'fixed', Finding[]> {
  const deferred: Finding[] = [];
  const dropped: Finding[] = [];
  const unmatched = new Set(current);
  const successors = new Map<Finding, Finding>();
  // Each new entry stands for one old one. A finding that kept its id is matched before one that was renumbered.
  for (const isSame of [keepsIdentity, keepsWording]) {
    for (const entry of old.filter((candidate) => !successors.has(candidate))) {
      const successor = firstOf(unmatched, (candidate) => isSame(entry, candidate));
      if (successor && unmatched.delete(successor)) successors.set(entry, successor);
    }
  }
  for (const entry of old) {
    const successor = successors.get(entry);
    if (!successor) {
      if (isOutstanding(entry)) dropped.push(entry);
    } else if (successor.status !== entry.status && !isDeferred(entry) && !isOpen(successor) && !isFixed(successor)) {
      deferred.push(entry);
    }
  }
  const fixed = [...successors].flatMap(([entry, successor]) => (!isFixed(entry) && isFixed(successor) ? entry : []));
  return { fixed, deferred: [...deferred, ...[...unmatched].filter(isDeferred)], dropped };
}

function firstOf<T>(items: Iterable<T>, wanted: (item: T) => boolean): T | undefined {
  for (const item of items) if (wanted(item)) return item;
  return undefined;
}

/** New reviews number from F1 again, so an id alone does not show that a finding was carried over. */
function keepsIdentity(old: Finding, current: Finding): boolean {
  if (!sameName(old.id, current.id)) return false;
  if (!old.issue || !current.issue || old.issue === current.issue) return true;
  if (old.file !== undefined && old.file === current.file && old.line === current.line) return true;
  const [one, other] = [old.issue, current.issue].map((issue) => new Set(issue.toLowerCase().match(/[\p{L}\d]{3,}/gu)));
  const shared = [...(one ?? [])].filter((word) => other?.has(word)).length;
  return shared > 0 && shared * 2 >= Math.min(one?.size ?? 0, other?.size ?? 0);
}

const keepsWording = (old: Finding, current: Finding): boolean =>
  old.issue !== undefined && old.issue === current.issue && old.file === current.file;
