import { join } from 'node:path';
import { readText } from '../../state/files/text.js';
import type { Project } from '../../state/project/locate.js';
import { clip, list } from '../../state/text/phrases.js';
import type { Requirement } from '../../state/workflow/definition.js';
import coding from '../prompts/phases/coding.md';
import completing from '../prompts/phases/completing.md';
import exploring from '../prompts/phases/exploring.md';
import specReview from '../prompts/phases/spec_review.md';
import validating from '../prompts/phases/validating.md';
import type { Standing } from './standing.js';

const INSTRUCTIONS: Record<string, string> = { exploring, spec_review: specReview, coding, validating, completing };

export const REQUIREMENT_WORDS: Record<Requirement, string> = {
  spec: 'a spec',
  approval: "the person's approval",
  proof: 'proof',
};

/** The task, and its phase's instructions. A project's own file for the phase wins. */
export function briefing(
  { root }: Project,
  { task, level, phase, files, boundaries, spec, progress }: Standing,
): string {
  const own = readText(join(root, '.claude/docs/phases', phase.file));
  return [
    `Task ${task.id} (${level} ${task.type}): ${task.title}`,
    `Phase: ${phase.id}${phase.forbids.length > 0 ? ` (no ${phase.forbids.join(', no ')})` : ''}`,
    spec.text !== undefined && `Spec: ${spec.path}`,
    files.length > 0 && `Files: ${list([...new Set(files)], 30)}`,
    boundaries.length > 0 && `Do not modify: ${list(boundaries, 30)}`,
    ...spec.criteria.map(({ text, command }) => `Criterion: ${clip(text, 400)}${command ? ` — \`${command}\`` : ''}`),
    ...progress.notes.slice(-10).map(({ kind, text }) => `Your ${kind}: ${clip(text, 400)}`),
    `\n${(own ?? INSTRUCTIONS[phase.id] ?? '').trim()}`,
  ]
    .filter(Boolean)
    .join('\n');
}

export function nextStep(standing: Standing | undefined): string {
  if (!standing) return 'Next: answer the person, or call task_start before you change files.';
  const { needs } = standing.phase;
  if (needs.includes('spec')) return 'Next: explore, then call spec_submit.';
  if (needs.includes('approval')) return 'Next: end your turn, and wait for the person.';
  return needs.includes('proof')
    ? 'Next: call task_done.'
    : 'Next: make the change, run any criteria, then call task_done.';
}
