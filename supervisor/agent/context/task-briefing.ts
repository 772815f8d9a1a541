import { join } from 'node:path';
import { readText } from '../../../state/files/read.js';
import { UnreadableFile } from '../../../state/files/text.js';
import { type Entry, readEntries } from '../../../state/memory/entries.js';
import { describeEntry, recall } from '../../../state/memory/recall.js';
import type { Project } from '../../../state/project/project.js';
import { recordOf, taskFacts } from '../../../state/tasks/describe-task.js';
import { stepOf } from '../../../state/tasks/ledger.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import type { Task } from '../../../state/tasks/task.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import { inheritanceOf } from '../../tasks/plans/inheritance.js';
import { endsWithTurn, lacking } from '../../tasks/state/needs.js';
import { rulesText } from '../../verify/review/material.js';
import coding from './phases/coding.md';
import completing from './phases/completing.md';
import exploring from './phases/exploring.md';
import specReview from './phases/spec_review.md';
import validating from './phases/validating.md';

export type Section = [title: string, text: string];

const INSTRUCTIONS: Record<string, string> = { exploring, spec_review: specReview, coding, validating, completing };

/** What the project's own file says of the phase, if it has one. */
export const ownInstructionsFor = ({ root }: Project, { phase }: TaskState): string | undefined =>
  phase.file && readText(join(root, '.claude/docs/phases', phase.file))?.trim();

export const instructionsFor = (project: Project, state: TaskState): string =>
  ownInstructionsFor(project, state) ??
  ((state.phase.file ? INSTRUCTIONS[state.phase.id] : state.phase.instructions) ?? '').trim();

/** The rules for these files. With none named, all of them. */
export const rulesSection = (project: Project, files: readonly string[]): Section => [
  "The project's rules",
  orFault(() => rulesText(project, files)),
];

export const answersFor = (project: Project, { id }: TaskState): string[] =>
  readQuestions(project)
    .filter(({ answered, taskContext, dependencies }) => answered && [taskContext, ...dependencies].includes(id))
    .map(({ text, answer = '' }) => `The person has answered "${clip(text, 400)}": ${answer}`);

/** What a fresh context needs beside the task: its rules, its plan, where to look, and what is remembered. */
export function memoryFor(project: Project, state: TaskState, knownTasks: readonly string[] = []): Section[] {
  const { task, files, progress, ledger } = state;
  const isKnown = ({ source, text }: Entry): boolean =>
    [task.id, ...knownTasks].some((id) => source.endsWith(` ${id}`) || text.includes(`**: ${id}\n`));
  const recalled = (): string => {
    const entries = readEntries(project).filter((entry) => entry.kind !== 'rule' && !isKnown(entry));
    return recall(entries, [task.title, ...task.criteria].join(' '), 3)
      .map(describeEntry)
      .join('\n');
  };
  const parts: Section[] = [
    rulesSection(project, files),
    ['What it builds on', inheritanceOf(project, task, ledger).join('\n')],
    ['Files that look relevant', progress.context.join(', ')],
    ['From earlier work', orFault(recalled)],
  ];
  return parts.filter(([, text]) => text);
}

export const stepsSection = ({ path, progress }: TaskState): Section => [
  'Its steps so far',
  path.flatMap((phase) => recordOf(phase, stepOf(progress, phase.id))).join('\n'),
];

export const describeTask = (project: Project, state: TaskState): string =>
  [
    ...taskFacts(state),
    ...(state.progress.verdicts.plan
      ? [`The architect's plan:\n${clip(state.progress.verdicts.plan.text, 3000)}`]
      : []),
    ...answersFor(project, state),
    ...state.progress.notes.slice(-10).map(({ kind, text }) => `Your ${kind}: ${clip(text, 400)}`),
  ].join('\n');

export const WAIT_FOR_PERSON = 'Next: end your turn, and wait for the person.';

export function nextAdvice(state: TaskState | undefined, session: { bus: EventBus; config: Config }): string {
  if (!state && session.bus.isUnattended)
    return 'Next: end your turn. wogi starts each queued task in a fresh context.';
  if (!state && session.config.settings.process === 'light') return '';
  if (!state) return 'No task is open, so call task_start before you change files.';

  const { phase, path, lacks, progress } = state;
  const [first] = lacks.filter((need) => need !== 'approval');
  if (progress.failure?.isStuck || first === 'answer' || (!first && lacks.length > 0)) return WAIT_FOR_PERSON;
  if (first === 'spec') return 'Next: explore, then call spec_submit.';
  if (first === 'graph') return 'Next: call plan_submit.';
  if (phase.file && endsWithTurn(session, state))
    return 'Next: finish the work, and end your turn. wogi then checks it.';
  if (phase.file && !phase.needs.includes('spec'))
    return phase.needs.includes('proof') ? 'Next: call task_done.' : 'Next: finish the work, then call task_done.';
  const move = phase === path.at(-1) ? 'task_done' : 'phase_set "next"';
  return first ? `Next: do this step, then call ${move}. It needs ${lacking(state)}.` : `Next: call ${move}.`;
}

export const openingPrompt = ({ id, title }: Task): string =>
  `Work on ${id}, as wogi's handoff describes it: ${clip(oneLine(title), 200)}`;

function orFault(read: () => string): string {
  try {
    return read();
  } catch (error) {
    if (error instanceof UnreadableFile) return `They cannot be read; tell the person. ${error.message}`;
    throw error;
  }
}
