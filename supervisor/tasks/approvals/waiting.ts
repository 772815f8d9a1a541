import type { Settings } from '../../../gates/facts/settings.js';
import { attempt } from '../../../state/errors.js';
import { writeLogEntry } from '../../../state/memory/request-log.js';
import { rollUp } from '../../../state/plans/store.js';
import type { Project } from '../../../state/project/project.js';
import { awaitsTriage } from '../../../state/review/record.js';
import { progressOf, readLedger, updateLedger, updateProgress } from '../../../state/tasks/ledger.js';
import { answerQuestion, readQuestions } from '../../../state/tasks/questions.js';
import { changeTask, readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { count } from '../../../state/text/phrases.js';
import { waitingProposals } from '../../knowledge/lessons/proposals.js';
import { markFixed, untriaged } from '../queue/triage.js';
import { forActiveTask } from './task-approvals.js';

/** Something that only a person can settle. Each way of settling it returns what was done. */
export interface Waiting {
  /** A task's, a question's, or `check:` and a command. */
  id: string;
  kind: 'spec' | 'work' | 'failure' | 'unverified' | 'strikes' | 'check' | 'question' | 'evaluator' | 'rule' | 'triage';
  /** It can be settled, but the person is not called for it. */
  isQuiet?: boolean;
  /** A reviewer has not accepted it, so no config can stand in for the person. */
  isContested?: boolean;
  title: string;
  detail: string;
  approve?(): string;
  reject?(reason: string): string;
  answer?(text: string): string;
  choices?: Record<string, () => string>;
}

export function waitingFor(project: Project, settings: Settings): Waiting[] {
  const tasks = readTasks(project);
  const ledger = readLedger(project);
  // A task that was parked can wait for the person too.
  const active = tasks.filter(
    ({ id, list: where, stored }) =>
      where === 'inProgress' || (where === 'ready' && !stored.confirmedAt && Object.hasOwn(ledger.tasks, id)),
  );
  const failing = new Map(
    active
      .map(({ id }) => progressOf(ledger, id))
      .flatMap(({ failing: commands, passedAtStart, strikes }) =>
        commands
          .filter((command) => ![...ledger.accepted, ...passedAtStart].includes(command))
          .map((command) => [command, strikes] as const),
      ),
  );
  return [
    ...active.flatMap((task) => forActiveTask(project, task, settings)),
    ...tasks.filter(({ unverified }) => unverified.length > 0).map((task) => forUnverified(project, task)),
    ...readQuestions(project)
      .filter(({ answered }) => !answered)
      .map(
        ({ id, text, options, recommendation }): Waiting => ({
          id,
          kind: 'question',
          title: text,
          detail: [
            text,
            ...options.map((option, index) => `${index + 1}. ${option}`),
            ...(recommendation ? [`Recommended: ${recommendation}`] : []),
          ].join('\n'),
          answer(words) {
            answerQuestion(project, id, (/^\d+$/.test(words) && options[Number(words) - 1]) || words);
            return `Answered ${id}.`;
          },
        }),
      ),
    ...waitingProposals(project, ledger),
    ...waitingTriage(project),
    ...[...failing].map(
      ([command, strikes]): Waiting => ({
        id: `check:${Object.entries(settings.scripts).find(([, script]) => script === command)?.[0] ?? command}`,
        kind: 'check',
        // A first failure is an ordinary part of the work.
        isQuiet: strikes < 2,
        title: `Did "${command}" fail before this task?`,
        detail: `If "${command}" was already failing, approve to accept that for the project. Tasks can then complete without it, and the request log says so. It is required again once it has passed.`,
        approve() {
          updateLedger(project, (draft) => void draft.accepted.push(command));
          return `Accepted that "${command}" fails.`;
        },
      }),
    ),
  ];
}

const forUnverified = (project: Project, task: Task): Waiting => ({
  id: task.id,
  kind: 'unverified',
  title: `Confirm that "${task.title}" works`,
  detail: ['It is implemented. No command proves:', ...task.unverified.map((text) => `- ${text}`)].join('\n'),
  approve() {
    changeTask(project, task.id, undefined, { unverifiedCriteria: undefined });
    writeLogEntry(project, task, { Unverified: 'none; a person confirmed the rest' });
    markFixed(project, task);
    rollUp(project);
    return `${task.id} is done.`;
  },
  reject(reason) {
    changeTask(project, task.id, 'ready', { unverifiedCriteria: undefined, completedAt: undefined, rejection: reason });
    writeLogEntry(project, task, { Unverified: `a person found it wanting: ${reason}` });
    updateProgress(
      project,
      task.id,
      (draft) => void draft.unheard.push(`The person tried this and rejected it: ${reason}`),
    );
    return `${task.id} is back in the queue.`;
  },
});

function waitingTriage(project: Project): Waiting[] {
  // The deferral gate names a review that cannot be read, when that matters.
  const findings = attempt(() => (awaitsTriage(project) ? untriaged(project) : [])) ?? [];
  return findings.length > 0
    ? [{ id: 'review', kind: 'triage', title: `Triage ${count(findings.length, 'finding')}`, detail: '' }]
    : [];
}
