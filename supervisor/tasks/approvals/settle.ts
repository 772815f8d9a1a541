import { UserError } from '../../../state/errors.js';
import { markPattern } from '../../../state/memory/patterns.js';
import { writeLogEntry } from '../../../state/memory/request-log.js';
import type { Project } from '../../../state/project/project.js';
import { readRules, twinOf, writeRule } from '../../../state/rules/rules-file.js';
import { Mutex } from '../../../state/store/mutex.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import { changeStep, readLedger } from '../../../state/tasks/ledger.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { findTask } from '../../../state/tasks/queue.js';
import { list } from '../../../state/text/phrases.js';
import { isRunAtMove } from '../../../state/workflow/phases.js';
import type { LearningDeps } from '../../knowledge/lessons/proposals.js';
import { learnFrom } from '../../knowledge/lessons/proposals.js';
import type { SettleAction, Settlement, Waiting } from '../../protocol/decisions.js';
import { unacceptedProgress } from '../queue/finished.js';
import { markFixed } from '../queue/triage.js';
import { backFrom, rewind } from '../state/needs.js';
import { updateLedger, updateProgress } from '../store/ledger.js';
import { rollUp } from '../store/plans.js';
import { answerQuestion } from '../store/questions.js';
import { changeTask } from '../store/queue.js';
import { subjectOfApproval } from './describe-approval.js';
import { checkId, waitingFor } from './waiting.js';

type Settler = (deps: LearningDeps, settlement: Settlement) => Promise<string>;

/** So that of two decisions on the same thing, the second finds it settled. */
const oneAtATime = new Mutex();

/** Carries out a person's decision on something that waits. Returns what was done, in words for them. */
export const settle = (deps: LearningDeps, settlement: Settlement): Promise<string> =>
  oneAtATime.run(() => settleIfUnchanged(deps, settlement));

async function settleIfUnchanged(deps: LearningDeps, settlement: Settlement): Promise<string> {
  const { id, kind, action, version } = settlement;
  const item = waitingFor(deps.project, deps.config.settings).find((each) => each.id === id && each.kind === kind);
  if (!item?.actions.includes(action) || kind === 'triage')
    throw new UserError(`${id} does not wait for you to ${action} it.`, 1);
  if (item.version !== version) throw new UserError(`${id} has changed since it was shown. Look at it again.`, 1);
  return SETTLERS[kind](deps, settlement);
}

/** The task's agent is told `words`. The count of plans that the adversary has refused starts again. */
const decide = (project: Project, id: string, words: string, change: (draft: Progress) => void): Promise<void> =>
  updateProgress(project, id, (draft) => {
    change(draft);
    draft.verdicts.rounds = 0;
    draft.unheard.push(words);
  });

const settleApproval: Settler = async (deps, { id, action, text: reason = '' }) => {
  const state = deps.tasks.get(id);
  const { path, phase, spec } = state;
  const what = subjectOfApproval(state);

  if (action === 'approve') {
    const approved = state.approvalOf(phase);
    await decide(deps.project, id, `The person has approved ${what}.`, (draft) => {
      changeStep(draft, phase.id, { approved });
      if (!phase.needs.some(isRunAtMove)) draft.phase = path[path.indexOf(phase) + 1]?.id ?? phase.id;
    });
    return `Approved ${what} of ${id}.`;
  }

  const back = backFrom(state, phase);
  await decide(deps.project, id, `The person has rejected ${what}: ${reason}`, (draft) => {
    rewind(draft, path, back);
    if (back.file && back.needs.includes('spec')) draft.rejected = spec.hash;
    else draft.notes.push({ kind: "person's objection", text: reason });
  });
  if (!phase.isLoop) await learnFrom(deps, reason);
  return `Rejected ${what} of ${id}.`;
};

const settleFailure: Settler = async ({ project, tasks }, { id, action }) => {
  const state = tasks.get(id);
  const { path } = state;
  const failed = path.find((phase) => phase.id === state.progress.failure?.phase) ?? state.phase;
  const named = backFrom(state, failed);
  const earlier = named.id === state.phase.id ? (path[path.indexOf(named) - 1] ?? named) : named;
  const wordings: Partial<Record<SettleAction, string>> = {
    retry: `${failed.id} is tried again.`,
    skip: `${failed.id} is skipped.`,
    back: `back to ${earlier.id}.`,
    abort: 'it is aborted, with its edits in place.',
  };

  if (action === 'abort') await changeTask(project, id, 'blocked', { blockedReason: `aborted in ${failed.id}` });
  await decide(project, id, `The person has decided: ${wordings[action]}`, (draft) => {
    changeStep(draft, failed.id, { failures: 0, judged: {} });
    Object.assign(draft, { failure: undefined, strikes: 0 });
    if (action === 'skip') changeStep(draft, failed.id, { isSkipped: true });
    if (action === 'back') rewind(draft, path, earlier);
  });
  return `${id}: ${wordings[action]}`;
};

const settleEvaluator: Settler = async ({ project }, { id, action }) => {
  const isWaived = action === 'approve';
  const words = isWaived
    ? 'The person lets the task complete without the evaluator. Finish the task.'
    : 'The person wants the evaluator tried again. Finish the task.';
  await decide(project, id, words, ({ verdicts }) => {
    verdicts.silence = isWaived && verdicts.silence ? { ...verdicts.silence, isWaived } : undefined;
  });
  return `${id} may go on.`;
};

const settleStrikes: Settler = async ({ project }, { id }) => {
  await decide(project, id, 'The person lets you go on.', (draft) => Object.assign(draft, { strikes: 0 }));
  return `${id} may go on.`;
};

const settleUnverified: Settler = async ({ project }, { id, action, text: reason }) => {
  const task = findTask(project, id);
  if (action === 'approve') {
    await changeTask(project, id, undefined, { unverifiedCriteria: undefined });
    await writeLogEntry(project, task, { Unverified: 'none; a person confirmed the rest' });
    await markFixed(project, task);
    await rollUp(project);
    return `${id} is done.`;
  }

  // With its changes still counted, a test that is added now can prove them.
  const kept = unacceptedProgress(project, id);
  await updateProgress(project, id, (draft) => {
    Object.assign(draft, kept).unheard.push(`The person tried this and rejected it: ${reason}`);
  });
  await changeTask(project, id, 'ready', {
    unverifiedCriteria: undefined,
    outcome: undefined,
    howToTry: undefined,
    completedAt: undefined,
    rejection: reason,
  });
  await writeLogEntry(project, task, { Unverified: `a person found it wanting: ${reason}` });
  return `${id} is back in the queue.`;
};

/** A number stands for that option. */
const settleQuestion: Settler = async ({ project }, { id, text = '' }) => {
  const options = readQuestions(project).find((question) => question.id === id)?.options;
  await answerQuestion(project, id, (/^\d+$/.test(text) && options?.[Number(text) - 1]) || text);
  return `Answered ${id}.`;
};

const settleRule: Settler = async ({ project }, { id, action }) => {
  const proposal = readLedger(project).proposals.find((each) => each.id === id);
  const twin = proposal && twinOf(readRules(project), proposal);
  const rule = proposal && action === 'approve' ? await writeRule(project, proposal, twin) : undefined;

  await updateLedger(project, (draft) => {
    draft.proposals = draft.proposals.filter((other) => other.id !== id);
  });
  if (proposal?.pattern) await markPattern(project, proposal.pattern, rule ? 'Promoted' : 'Declined');
  return rule ? `${twin ? 'Updated' : 'Added'} the rule ${rule.id}.` : 'The rule is declined.';
};

/** `skip` waives it for the task that `text` names, or else for those that it holds up now. */
const settleCheck: Settler = async ({ project, config }, { id, action, text }) => {
  const failing = Object.entries(readLedger(project).tasks).flatMap(([taskId, progress]) =>
    progress.failing.filter((each) => checkId(config.settings, each) === id).map((command) => ({ taskId, command })),
  );
  const command = failing[0]?.command ?? '';
  const ids = failing.map(({ taskId }) => taskId).filter((taskId) => action !== 'skip' || !text || taskId === text);
  if (ids.length === 0) throw new UserError(`"${command}" does not hold up ${text}.`, 1);

  if (action === 'approve') await updateLedger(project, (draft) => void draft.accepted.push(command));
  for (const taskId of ids)
    await decide(project, taskId, `The person has waived "${command}". Finish the task.`, (draft) => {
      draft.failing = draft.failing.filter((each) => each !== command);
      if (action === 'skip') draft.waived.push(command);
    });
  return action === 'skip' ? `Waived "${command}" for ${list(ids)}.` : `Accepted that "${command}" fails.`;
};

const SETTLERS: Record<Exclude<Waiting['kind'], 'triage'>, Settler> = {
  spec: settleApproval,
  work: settleApproval,
  failure: settleFailure,
  evaluator: settleEvaluator,
  strikes: settleStrikes,
  unverified: settleUnverified,
  question: settleQuestion,
  rule: settleRule,
  check: settleCheck,
};
