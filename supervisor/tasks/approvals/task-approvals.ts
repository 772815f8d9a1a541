import type { Settings } from '../../../gates/facts/settings.js';
import strike from '../../../gates/workflow/strike.js';
import { describeVerdict } from '../../../state/plans/check.js';
import { readGraph } from '../../../state/plans/store.js';
import type { Project } from '../../../state/project/project.js';
import { changeStep, type Progress, stepOf, updateProgress } from '../../../state/tasks/ledger.js';
import { changeTask } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { list } from '../../../state/text/phrases.js';
import { isRunAtMove } from '../../../state/workflow/phases.js';
import { recordOf } from '../../agent/context/briefing.js';
import { learnFrom } from '../../knowledge/lessons/proposals.js';
import { planText } from '../plans/judge.js';
import { artifactsUpTo, artifactText, awaitsApproval, backFrom, rewind } from '../state/needs.js';
import { readTaskState, type TaskState } from '../state/task-state.js';
import type { Waiting } from './waiting.js';

type Settle = (words: string, change: (draft: Progress) => void) => void;

/** What an open task needs of the person, the most pressing first. */
export function forActiveTask(project: Project, task: Task, settings: Settings): Waiting[] {
  const { id, title } = task;
  const standing = readTaskState(project, id);
  const { progress } = standing;
  const settle: Settle = (words, change) =>
    updateProgress(project, id, (draft) => {
      change(draft);
      draft.verdicts.rounds = 0;
      draft.unheard.push(words);
    });
  if (progress.failure?.isStuck) return forFailure(project, standing, settle);
  if (awaitsApproval(standing)) return [forApproval({ project, settings }, standing, settle)];
  const { silence } = progress.verdicts;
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
  if (progress.strikes < strike.optionsIn(settings).hardBlockThreshold) return forFailure(project, standing, settle);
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

function forApproval(setting: { project: Project; settings: Settings }, standing: TaskState, settle: Settle): Waiting {
  const { project } = setting;
  const { id, task, spec, progress, ledger, phase, path } = standing;
  const { plan, critique } = progress.verdicts;
  const [verdict, changed] = [ledger.plans[id], Object.keys(progress.changed)];
  const before = path.slice(0, path.indexOf(phase) + 1);
  const isBuilt = before.some(({ forbids }) => !forbids.includes('edits'));
  const what = verdict ? 'the plan' : phase.isLoop ? `this round of ${phase.id}` : isBuilt ? 'the work' : 'the spec';
  const detail = [
    critique?.concerns.length &&
      [
        critique.isPassed ? "The adversary's concerns:" : 'The plan was NOT accepted:',
        ...critique.concerns.map((text) => `- ${text}`),
      ].join('\n'),
    phase.isLoop && 'Approve to end the loop. Reject, with what is to change, for another round.',
    verdict && `${describeVerdict(verdict.findings)}\n\n${planText(readGraph(project), task)}`,
    before.flatMap((each) => recordOf(each, stepOf(progress, each.id))).join('\n'),
    isBuilt && changed.length > 0 && `Changed: ${list(changed, 30)}`,
    spec.text?.replace(/^<!--.*-->\n*/gm, '').trim(),
    ...artifactsUpTo(path, phase, id).map((file) => `## ${file}\n\n${artifactText(project, file)}`),
    plan &&
      `## The architect's plan${plan.hash === spec.hash ? '' : ', for an earlier version of the spec'}\n\n${plan.text}`,
  ];
  // The hashes are of what was shown, so what has changed since is not approved.
  const approved = standing.approvalOf(phase);
  const back = backFrom(standing, phase);
  return {
    id,
    kind: isBuilt ? 'work' : 'spec',
    title: `Approve ${what} of "${task.title}"`,
    isContested: critique?.isPassed === false,
    detail: detail.filter(Boolean).join('\n\n'),
    approve() {
      settle(`The person has approved ${what}.`, (draft) => {
        changeStep(draft, phase.id, { approved });
        if (!phase.needs.some(isRunAtMove)) draft.phase = path[path.indexOf(phase) + 1]?.id ?? phase.id;
      });
      return `Approved ${what} of ${id}.`;
    },
    reject(reason) {
      settle(`The person has rejected ${what}: ${reason}`, (draft) => {
        rewind(draft, path, back);
        if (back.file && back.needs.includes('spec')) draft.rejected = spec.hash;
        else draft.notes.push({ kind: "person's objection", text: reason });
      });
      if (!phase.isLoop) learnFrom(setting, reason);
      return `Rejected ${what} of ${id}.`;
    },
  };
}

/** After any failure the person can step in. Once the phase's cap is reached, the task waits for that. */
function forFailure(project: Project, standing: TaskState, settle: Settle): Waiting[] {
  const { id, task, path, progress } = standing;
  const failed = path.find((phase) => phase.id === progress.failure?.phase);
  if (!failed || !progress.failure) return [];
  const choice = (words: string, change: (draft: Progress) => void) => (): string => {
    settle(`The person has decided: ${words}`, (draft) => {
      changeStep(draft, failed.id, { failures: 0, judged: {} });
      Object.assign(draft, { failure: undefined, strikes: 0 });
      change(draft);
    });
    return `${id}: ${words}`;
  };
  const named = backFrom(standing, failed);
  const earlier =
    named.id === standing.phase.id ? (path[path.findIndex((phase) => phase.id === named.id) - 1] ?? named) : named;
  return [
    {
      id,
      kind: 'failure',
      isQuiet: !progress.failure.isStuck,
      title: `${failed.id} of "${task.title}" has failed`,
      detail: progress.failure.reason,
      choices: {
        retry: choice(`${failed.id} is tried again.`, () => {}),
        skip: choice(`${failed.id} is skipped.`, (draft) => changeStep(draft, failed.id, { isSkipped: true })),
        back: choice(`back to ${earlier.id}.`, (draft) => rewind(draft, path, earlier)),
        abort() {
          changeTask(project, id, 'blocked', { blockedReason: `aborted in ${failed.id}` });
          return choice('it is aborted, with its edits in place.', () => {})();
        },
      },
    },
  ];
}
