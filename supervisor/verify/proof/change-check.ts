import { list } from '../../../state/text/phrases.js';
import { isMerging } from '../../platform/git/repository.js';
import { ofKind } from '../change/change.js';
import {
  asksForNoBehaviour,
  asksToChangeChecks,
  asksToDropTests,
  asksToRewriteTests,
  isPersonsType,
  missesRequest,
} from '../change/request.js';
import type { CheckDeps, Evidence } from '../checks/evidence.js';
import type { CheckOutcome } from '../checks/outcome.js';
import { changesBehaviour } from './proof-check.js';

const ASKS_FOR_A_CHANGE = /^(feature|story|fix|bugfix|hotfix|refactor)$/;

const doubt = (reason: string, advice?: string): CheckOutcome => ({
  state: 'warning',
  detail: `${reason}.`,
  unverified: [reason],
  advice,
});

/** Why a task that seems to have changed nothing may have changed something. */
async function whyChangeIsUnseen(
  { state }: Evidence,
  { project, bus, checkpointer }: CheckDeps,
): Promise<string | undefined> {
  if (!(await checkpointer.isAvailable())) return 'there are no checkpoints here';

  if (bus.state.run && isMerging(project.workTree)) return 'a merge or a rebase is under way';

  const { modes, staged, hasMovedTree } = state.progress;
  if (modes.length > 0) return 'only the modes of files have changed';
  return hasMovedTree || staged ? 'git made the changes' : undefined;
}

/** The task has changed something, and something of the kind that was asked for. */
export async function checkChange(evidence: Evidence, deps: CheckDeps): Promise<CheckOutcome | undefined> {
  const { state, diff, verdict } = evidence;
  const { task } = state;
  if (diff.length === 0) return checkNoChange(evidence, deps);

  const isExcused = verdict?.kind !== undefined && verdict.kind !== 'behaviour';
  if (ofKind(diff, 'source').length > 0 || isExcused || !missesRequest(task, diff)) return undefined;
  return doubt(
    `The request asks for a change in behaviour, and only ${list(
      diff.map(({ path }) => path),
      3,
    )} changed`,
    'Make that change, with a test that shows it. If the request needs no more than this, call task_done again, and the person will look.',
  );
}

async function checkNoChange(evidence: Evidence, deps: CheckDeps): Promise<CheckOutcome | undefined> {
  const { task, path, progress } = evidence.state;
  const areChecksEnough = deps.config.settings.proof === 'checks';

  const unseen = await whyChangeIsUnseen(evidence, deps);
  if (unseen)
    return areChecksEnough || asksForNoBehaviour(task)
      ? undefined
      : doubt(`wogi cannot tell whether a test shows the change: ${unseen}`);

  // A workflow may be meant to end in a document.
  const hasArtifacts = Object.values(progress.steps).some(({ artifacts }) => artifacts.length > 0);
  const needsArtifacts = path.some(({ needs }) => needs.some((need) => need.startsWith('artifact:')));
  const isForDocuments = path.every(({ forbids }) => forbids.includes('edits'));
  if (isForDocuments || ((hasArtifacts || needsArtifacts) && !ASKS_FOR_A_CHANGE.test(task.type))) return undefined;

  if (ASKS_FOR_A_CHANGE.test(task.type))
    return {
      state: 'missing',
      detail: `Nothing has changed, and a ${task.type} that changes nothing is not done. Make the change. If none is needed, say why with ask, under the category productBehavior.`,
    };
  const isExpected = isPersonsType(task) && (task.type === 'release' || areChecksEnough);
  return isExpected ? undefined : doubt('It changed no file, so no check shows that it was done');
}

/** The tests and checks that existed ask as much as they did. Only the evaluator or the person can say that less is right. */
export function checkExistingTests(evidence: Evidence): CheckOutcome | undefined {
  const { state, diff, verdict } = evidence;
  if (verdict?.testChangesAskedFor) return undefined;

  const { weakened, changedExpectations } = evidence.testChanges;
  const loosened = evidence.checkChanges.flatMap(({ path, isLoosened }) =>
    isLoosened ? `loosened the checks in ${path}` : [],
  );
  // With a change in behaviour, or where the person has asked for it, an expected value may change.
  const mayExpectOtherwise =
    changesBehaviour(evidence) || ofKind(diff, 'dependency').length > 0 || asksToRewriteTests(state.task);
  const expectations =
    mayExpectOtherwise || changedExpectations.length === 0
      ? []
      : [`changed what ${list(changedExpectations, 3)} expects, with no change in behaviour to call for that`];

  const all = [
    ...(asksToDropTests(state.task) ? [] : weakened),
    ...(asksToChangeChecks(state.task) ? [] : loosened),
    ...expectations,
  ];
  if (all.length === 0) return undefined;
  return doubt(
    `It ${list(all, 5)}`,
    'Put that back, and make the code pass. If the request calls for it, call task_done again, and the person will confirm it.',
  );
}
