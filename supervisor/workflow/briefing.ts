import { join } from 'node:path';
import { field } from '../../state/files/fields.js';
import { readText, UnreadableFile } from '../../state/files/text.js';
import { readEntries } from '../../state/memory/entries.js';
import { describeEntry, recall } from '../../state/memory/recall.js';
import type { Project } from '../../state/project/locate.js';
import { clip, list } from '../../state/text/phrases.js';
import { oneLine } from '../../state/text/printable.js';
import type { Requirement } from '../../state/workflow/definition.js';
import { readQuestions } from '../../state/workflow/questions.js';
import type { Task } from '../../state/workflow/queue.js';
import coding from '../prompts/phases/coding.md';
import completing from '../prompts/phases/completing.md';
import exploring from '../prompts/phases/exploring.md';
import specReview from '../prompts/phases/spec_review.md';
import validating from '../prompts/phases/validating.md';
import { rulesText } from '../review/material.js';
import type { Standing } from './standing.js';

const INSTRUCTIONS: Record<string, string> = { exploring, spec_review: specReview, coding, validating, completing };

export const REQUIREMENT_WORDS: Record<Requirement, string> = {
  spec: 'a spec',
  approval: "the person's approval",
  proof: 'proof',
};

export function taskFacts({ task, level, phase, files, boundaries, spec }: Standing): string[] {
  const description = field(task.stored, 'description');
  return [
    `Task ${task.id} (${level} ${task.type}): ${task.title}`,
    `Phase: ${phase.id}${phase.forbids.length > 0 ? ` (no ${phase.forbids.join(', no ')})` : ''}`,
    typeof description === 'string' && `Description: ${clip(description, 2000)}`,
    spec.text !== undefined && `Spec: ${spec.path}`,
    files.length > 0 && `Files: ${list([...new Set(files)], 30)}`,
    boundaries.length > 0 && `Do not modify: ${list(boundaries, 30)}`,
    ...spec.criteria.map(({ text, command }) => `Criterion: ${clip(text, 400)}${command ? ` — \`${command}\`` : ''}`),
  ].filter((line) => line !== false);
}

/** A project's own file for the phase wins. */
export const instructionsFor = ({ root }: Project, { phase }: Standing): string =>
  (readText(join(root, '.claude/docs/phases', phase.file)) ?? INSTRUCTIONS[phase.id] ?? '').trim();

export const answersFor = (project: Project, { id }: Standing): string[] =>
  readQuestions(project)
    .filter(({ answered, taskContext, dependencies }) => answered && [taskContext, ...dependencies].includes(id))
    .map(({ text, answer = '' }) => `The person has answered "${clip(text, 400)}": ${answer}`);

/** The rules for a task's files, and the best few things that the project remembers about it. */
export function memoryFor(project: Project, { task, files }: Standing): [title: string, text: string][] {
  const orFault = (read: () => string): string => {
    try {
      return read();
    } catch (error) {
      if (error instanceof UnreadableFile) return `They cannot be read; tell the person. ${error.message}`;
      throw error;
    }
  };
  const recalled = (): string => {
    const entries = readEntries(project).filter(
      ({ kind, source, text }) =>
        kind !== 'rule' && !source.endsWith(` ${task.id}`) && !text.includes(`**: ${task.id}\n`),
    );
    return recall(entries, [task.title, ...task.criteria].join(' '), 3)
      .map(describeEntry)
      .join('\n');
  };
  const parts: [string, string][] = [
    ["The project's rules", orFault(() => rulesText(project, files))],
    ['From earlier work', orFault(recalled)],
  ];
  return parts.filter(([, text]) => text);
}

/** The task, and its phase's instructions. */
export const briefing = (project: Project, standing: Standing): string =>
  [
    ...taskFacts(standing),
    ...(standing.progress.verdicts.plan
      ? [`The architect's plan:\n${clip(standing.progress.verdicts.plan.text, 3000)}`]
      : []),
    ...answersFor(project, standing),
    ...standing.progress.notes.slice(-10).map(({ kind, text }) => `Your ${kind}: ${clip(text, 400)}`),
    `\n${instructionsFor(project, standing)}`,
  ].join('\n');

export function nextStep(standing: Standing | undefined, isUnattended: boolean): string {
  if (!standing && isUnattended) return 'Next: end your turn. wogi starts each queued task in a fresh context.';
  if (!standing) return 'Next: answer the person, or call task_start before you change files.';
  const { needs } = standing.phase;
  if (needs.includes('spec')) return 'Next: explore, then call spec_submit.';
  if (needs.includes('approval')) return 'Next: end your turn, and wait for the person.';
  return needs.includes('proof')
    ? 'Next: call task_done.'
    : 'Next: make the change, run any criteria, then call task_done.';
}

export const openingPrompt = ({ id, title }: Task): string =>
  `Work on ${id}, as wogi's handoff describes it: ${clip(oneLine(title), 200)}`;
