import type { Settings } from '../../../gates/facts/settings.js';
import strike from '../../../gates/workflow/strike.js';
import { attempt } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import { awaitsTriage } from '../../../state/review/record.js';
import { describeRule, readRules, twinOf } from '../../../state/rules/rules-file.js';
import type { Ledger } from '../../../state/tasks/ledger.js';
import { progressOf, readLedger } from '../../../state/tasks/ledger.js';
import type { Question } from '../../../state/tasks/questions.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { shortHash } from '../../../state/text/hash.js';
import { clip, count } from '../../../state/text/phrases.js';
import type { Waiting } from '../../protocol/decisions.js';
import { untriaged } from '../queue/triage.js';
import { awaitsApproval } from '../state/needs.js';
import { readTaskState } from '../state/read-state.js';
import { describeApproval, isBuilt, subjectOfApproval } from './describe-approval.js';

type Item = Omit<Waiting, 'version'> & { approves?: unknown };

/** All that only a person can settle. */
export function waitingFor(project: Project, settings: Settings): Waiting[] {
  const tasks = readTasks(project);
  const ledger = readLedger(project);
  // A task that was parked can wait for the person too.
  const active = tasks.filter(
    ({ id, list: where, stored }) =>
      where === 'inProgress' || (where === 'ready' && !stored.confirmedAt && Object.hasOwn(ledger.tasks, id)),
  );

  return [
    ...active.flatMap(({ id }) => waitingForTask(project, id, settings) ?? []),
    ...[
      ...tasks.filter(({ unverified }) => unverified.length > 0).map(forUnverified),
      ...readQuestions(project)
        .filter(({ answered }) => !answered)
        .map(forQuestion),
      ...ledger.proposals.map((proposal) => forProposal(project, proposal)),
      ...forTriage(project),
      ...forFailingChecks(active, ledger, settings),
    ].map(versioned),
  ];
}

/** What an open task needs of the person most urgently. */
export function waitingForTask(project: Project, id: string, settings: Settings): Waiting | undefined {
  const state = readTaskState(project, id);
  const { failure, verdicts, strikes } = state.progress;
  const mostUrgent = (): Item | undefined => {
    if (failure?.isStuck) return forFailure(state);
    if (awaitsApproval(state)) return forApproval(project, state);
    if (verdicts.silence && !verdicts.silence.isWaived) return forEvaluator(state.task, verdicts.silence.cause);
    return strikes < strike.optionsIn(settings).hardBlockThreshold ? forFailure(state) : forStrikes(state);
  };
  const item = mostUrgent();
  return item && versioned(item);
}

const versioned = ({ approves, ...item }: Item): Waiting => ({
  ...item,
  version: shortHash(JSON.stringify([item.title, item.detail, approves])),
});

function forApproval(project: Project, state: TaskState): Item {
  const { id, task, phase, progress } = state;
  return {
    id,
    kind: isBuilt(state) ? 'work' : 'spec',
    title: `Approve ${subjectOfApproval(state)} of "${task.title}"`,
    detail: describeApproval(project, state),
    actions: ['approve', 'reject'],
    isContested: progress.verdicts.critique?.isPassed === false,
    approves: state.approvalOf(phase),
  };
}

/** After any failure the person can step in. Once the phase's cap is reached, the task waits for that. */
function forFailure({ id, task, path, progress: { failure } }: TaskState): Item | undefined {
  if (!failure || !path.some((phase) => phase.id === failure.phase)) return undefined;
  return {
    id,
    kind: 'failure',
    title: `${failure.phase} of "${task.title}" has failed`,
    detail: failure.reason,
    actions: ['retry', 'skip', 'back', 'abort'],
    isQuiet: !failure.isStuck,
  };
}

const forEvaluator = ({ id, title }: Task, cause: string): Item => ({
  id,
  kind: 'evaluator',
  title: `Let "${title}" complete without the evaluator`,
  detail: `${cause}\nReject this to have it tried again.`,
  actions: ['approve', 'reject'],
});

const forStrikes = ({ id, task, progress: { strikes, notes } }: TaskState): Item => ({
  id,
  kind: 'strikes',
  title: `Let "${task.title}" go on after ${strikes} failures`,
  detail: [
    `Verification has failed ${strikes} times in a row, so the agent may not edit.`,
    ...notes.map(({ kind, text }) => `${kind}: ${text}`),
  ].join('\n'),
  actions: ['approve'],
});

const forUnverified = ({ id, title, unverified, stored }: Task): Item => ({
  id,
  kind: 'unverified',
  title: `Confirm that "${title}" works`,
  detail: [
    'It is implemented, and wogi could not verify it:',
    ...unverified.map((text) => `- ${text}`),
    ...(typeof stored.howToTry === 'string' ? ['', `How to try it: ${stored.howToTry}`] : []),
  ].join('\n'),
  actions: ['approve', 'reject'],
});

const forQuestion = ({ id, text, options, recommendation }: Question): Item => ({
  id,
  kind: 'question',
  title: text,
  detail: [
    text,
    ...options.map((option, index) => `${index + 1}. ${option}`),
    ...(recommendation ? [`Recommended: ${recommendation}`] : []),
  ].join('\n'),
  actions: ['answer'],
});

function forProposal(project: Project, proposal: Ledger['proposals'][number]): Item {
  const twin = twinOf(readRules(project), proposal);
  return {
    id: proposal.id,
    kind: 'rule',
    title: `${twin ? 'Update a' : 'Add the'} rule: ${clip(proposal.text, 100)}`,
    detail: [describeRule(proposal), proposal.reason, twin && `It would replace ${twin.id}: ${describeRule(twin)}`]
      .filter(Boolean)
      .join('\n\n'),
    actions: ['approve', 'reject'],
  };
}

function forTriage(project: Project): Item[] {
  // The deferral gate names a review that cannot be read, when that matters.
  const findings = attempt(() => (awaitsTriage(project) ? untriaged(project) : [])) ?? [];
  if (findings.length === 0) return [];
  return [
    { id: 'review', kind: 'triage', title: `Triage ${count(findings.length, 'finding')}`, detail: '', actions: [] },
  ];
}

export const checkId = ({ scripts }: Settings, command: string): string =>
  `check:${Object.entries(scripts).find(([, script]) => script === command)?.[0] ?? command}`;

function forFailingChecks(active: Task[], ledger: Ledger, settings: Settings): Item[] {
  const strikesBy = new Map<string, number>();
  for (const { failing, passedAtStart, strikes } of active.map(({ id }) => progressOf(ledger, id)))
    for (const command of failing) if (!passedAtStart.includes(command)) strikesBy.set(command, strikes);

  return [...strikesBy].map(([command, strikes]) => ({
    id: checkId(settings, command),
    kind: 'check',
    title: `Did "${command}" fail before this task?`,
    detail: `If "${command}" was already failing, you can waive it for the task that it holds up, or for the whole project. The request log says so. A waiver for the project ends once the check has passed, and covers no failure that wogi sees to be new.`,
    actions: ['approve', 'skip'],
    // A first failure is an ordinary part of the work.
    isQuiet: strikes < 2,
  }));
}
