import type { Settings } from '../../state/config/settings.js';
import { UserError } from '../../state/errors.js';
import { attempt } from '../../state/files/paths.js';
import type { Project } from '../../state/project/locate.js';
import { awaitsTriage } from '../../state/review/record.js';
import { count, list } from '../../state/text/phrases.js';
import { progressOf, readLedger, updateLedger, updateProgress } from '../../state/workflow/ledger.js';
import { answerQuestion, readQuestions } from '../../state/workflow/questions.js';
import { changeTask, findTask, readTasks, type Task } from '../../state/workflow/queue.js';
import { writeLogEntry } from '../../state/workflow/request-log.js';
import { learnFrom, waitingProposals } from '../learning/proposals.js';
import { untriaged } from '../review/triage.js';
import { runningSessions } from '../session/registry.js';
import { standingOf } from './standing.js';

/** Something that only a person can settle. Each way of settling it returns what was done. */
export interface Waiting {
  /** A task's, a question's, or `check:` and a command. */
  id: string;
  kind: 'spec' | 'unverified' | 'strikes' | 'check' | 'question' | 'evaluator' | 'rule' | 'triage';
  /** It can be settled, but the person is not called for it. */
  isQuiet?: boolean;
  /** A reviewer has not accepted it, so no config can stand in for the person. */
  isContested?: boolean;
  title: string;
  detail: string;
  approve?(): string;
  reject?(reason: string): string;
  answer?(text: string): string;
}

export function waitingFor(project: Project, settings: Settings): Waiting[] {
  const tasks = readTasks(project);
  const ledger = readLedger(project);
  // A task that was parked can wait for the person too.
  const active = tasks.filter(
    ({ id, list: where }) => where === 'inProgress' || (where === 'ready' && Object.hasOwn(ledger.tasks, id)),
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
        ({ id, text, options }): Waiting => ({
          id,
          kind: 'question',
          title: text,
          detail: [text, ...options.map((option, index) => `${index + 1}. ${option}`)].join('\n'),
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

export function forActiveTask(project: Project, { id, title }: Task, settings: Settings): Waiting[] {
  const { spec, lacks, progress, phase, path } = standingOf(project, id);
  const settle = (words: string, change: Parameters<typeof updateProgress>[2]): void =>
    updateProgress(project, id, (draft) => {
      change(draft);
      draft.verdicts.rounds = 0;
      draft.unheard.push(words);
    });
  const { plan, critique, silence } = progress.verdicts;
  if (lacks.includes('approval')) {
    return [
      {
        id,
        kind: 'spec',
        title: `Approve the spec of "${title}"`,
        isContested: critique?.isPassed === false,
        detail: [
          critique?.concerns.length &&
            [
              critique.isPassed ? "The adversary's concerns:" : 'The plan was NOT accepted:',
              ...critique.concerns.map((text) => `- ${text}`),
            ].join('\n'),
          (spec.text ?? '').replace(/^<!--.*-->\n*/gm, '').trim(),
          plan &&
            `## The architect's plan${plan.hash === spec.hash ? '' : ', for an earlier version of the spec'}\n\n${plan.text}`,
        ]
          .filter(Boolean)
          .join('\n\n'),
        approve() {
          // The hash is that of the spec which was shown, so one that has changed since is not approved.
          settle('The person has approved the spec.', (draft) =>
            Object.assign(draft, { approved: spec.hash, phase: path[path.indexOf(phase) + 1]?.id }),
          );
          return `Approved the spec of ${id}.`;
        },
        reject(reason) {
          settle(`The person has rejected the spec: ${reason}`, (draft) =>
            Object.assign(draft, { rejected: spec.hash, phase: phase.back }),
          );
          learnFrom({ project, settings }, reason);
          return `Rejected the spec of ${id}.`;
        },
      },
    ];
  }
  if (silence && !silence.isWaived) {
    const waive = (isWaived: boolean, words: string): string => {
      settle(words, (draft) =>
        Object.assign(draft.verdicts, { silence: isWaived ? { ...silence, isWaived } : undefined }),
      );
      return `${id} may go on.`;
    };
    return [
      {
        id,
        kind: 'evaluator',
        title: `Let "${title}" complete without the evaluator`,
        detail: `${silence.cause}\nReject this to have it tried again.`,
        approve: () => waive(true, 'The person lets the task complete without the evaluator. Call task_done again.'),
        reject: () => waive(false, 'The person wants the evaluator tried again. Call task_done again.'),
      },
    ];
  }
  if (progress.strikes < settings.options.strikeEscalation.hardBlockThreshold) return [];
  const notes = progress.notes.map(({ kind, text }) => `${kind}: ${text}`);
  return [
    {
      id,
      kind: 'strikes',
      title: `Let "${title}" go on after ${progress.strikes} failures`,
      detail: [`Verification has failed ${progress.strikes} times in a row, so the agent may not edit.`, ...notes].join(
        '\n',
      ),
      approve() {
        settle('The person lets you go on.', (draft) => Object.assign(draft, { strikes: 0 }));
        return `${id} may go on.`;
      },
    },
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

/** Gives a task to a session, or to the next one that starts. Its phase and its edits are as they were left. */
export function claimTask(project: Project, id: string, session: string | undefined, { scripts }: Settings): Task {
  const task = findTask(project, id);
  if (task.list === 'recentlyCompleted')
    throw new UserError(`${task.id} is finished. Start a new task for more work on it.`);
  const { owner } = progressOf(readLedger(project), task.id);
  if (task.list === 'inProgress' && owner !== session && runningSessions(project).some((other) => other.id === owner)) {
    throw new UserError(`${task.id} is in progress in another wogi (${owner}).`);
  }
  const unfinished = readTasks(project).filter(
    (other) => task.dependencies.includes(other.id) && other.list !== 'recentlyCompleted' && !other.stored.droppedAt,
  );
  if (unfinished.length > 0)
    throw new UserError(
      `${task.id} comes after ${list(unfinished.map((other) => other.id))}, which must be finished first.`,
    );
  updateProgress(project, task.id, (draft) =>
    Object.assign(draft, { owner: session, scripts: draft.scripts ?? JSON.stringify(scripts) }),
  );
  const cleared = { parkedAt: undefined, blockedReason: undefined, droppedAt: undefined };
  return changeTask(project, task.id, 'inProgress', {
    startedAt: task.stored.startedAt ?? new Date().toISOString(),
    ...cleared,
  });
}

export function parkTask(project: Project, id: string): void {
  changeTask(project, id, 'ready', { parkedAt: new Date().toISOString() });
}

/** The task in progress that no running wogi has, the one that was started last if there are several. */
export function unclaimedTask(project: Project): Task | undefined {
  const [ledger, running] = [readLedger(project), runningSessions(project).map(({ id }) => id)];
  return readTasks(project).findLast(
    ({ id, list: where }) => where === 'inProgress' && !running.includes(progressOf(ledger, id).owner ?? ''),
  );
}
