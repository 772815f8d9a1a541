import * as z from 'zod';
import { showPath } from '../../state/project/project.js';
import { DEFERRAL_WORDS, isOutstanding } from '../../state/review/findings.js';
import { defineGate, type Objection, strictest } from '../definition/gate.js';
import { mayChangeFiles } from '../effects/effect.js';
import { scriptThatWrites } from '../effects/inline-script.js';
import { predictContent } from '../effects/predicted-content.js';
import type { Facts, GuardedFile } from '../facts/facts.js';
import { findingsIn, isGranted, judgeReviewChange, refusal } from '../rules/review-change.js';

/** Keeps a review's findings open until they are fixed, or a person grants their deferral. */
export default defineGate(
  {
    id: 'deferral',
    key: 'deferralGate',
    options: { authTtlSeconds: z.number().positive().default(600), classifyUserPrompts: z.boolean().default(true) },
  },
  (facts) => {
    if (!facts.effects.some(mayChangeFiles)) return undefined;
    const reviews = facts.guarded.filter(({ role }) => role === 'review');
    return strictest(
      reviews.map((file) => {
        const objection = judgeFile(file, facts);
        return objection && { ...objection, target: showPath(facts.project, file.path) };
      }),
    );
  },
);

function judgeFile({ path, names }: GuardedFile, facts: Facts): Objection | undefined {
  const { effects, disk, permission } = facts;
  const content = predictContent(effects, names, disk);
  if (content?.is === 'changed') return judgeWords(path, content.via, facts);
  if (content)
    return judgeReviewChange(
      path,
      disk.text(path),
      content.is === 'written' ? content.text : undefined,
      permission,
      facts.untouched,
    );
  const code = scriptThatWrites(effects, path);
  return code === undefined ? undefined : judgeWords(path, code, facts);
}

const STATUS_WORD = new RegExp(
  `(?<=["'/=|:#,@] ?)(?<![=!]= ?\\\\?["'])(?:(${DEFERRAL_WORDS})|fixed|resolved|in[ _-]progress|open(?!\\w*\\s*\\())(?![a-z])`,
  'gi',
);

/**
 * For a write whose result is not known. The last status that a `sed` or a script gives as a value is the one that it sets.
 * What gets past this is caught by its outcome, after the call.
 */
function judgeWords(path: string, source: string, { disk, permission }: Facts): Objection | undefined {
  if (![...source.matchAll(STATUS_WORD)].at(-1)?.[1]) return undefined;
  const findings = findingsIn(path, disk.text(path));
  const outstanding = Array.isArray(findings) ? findings.filter(isOutstanding) : [];
  const words = new Set(source.match(/[\w-]+/g));
  const named = outstanding.filter(({ id }) => words.has(id));
  const suspects = named.length > 0 ? named : outstanding;
  if (suspects.length === 0 && Array.isArray(findings) && findings.length > 0) return undefined;
  const isPlausible =
    suspects.length > 0 ? suspects.some((entry) => isGranted(entry, permission)) : permission.grants.length > 0;
  return isPlausible ? undefined : refusal(suspects, permission);
}
