import type { Criterion } from '../../../state/tasks/spec.js';
import { count, list } from '../../../state/text/phrases.js';
import { ofKind, withTests } from '../change/change.js';
import { isSameCode } from '../change/comments.js';
import { asksForComments, asksForNoBehaviour, isPersonsType } from '../change/request.js';
import type { CheckDeps, CheckResult, Evidence } from '../checks/evidence.js';
import type { Finding, Findings } from '../checks/known-results.js';
import type { CheckOutcome } from '../checks/outcome.js';
import { holdsUp } from '../checks/outcome.js';
import { gatherFindings } from './findings.js';

/** A criterion that guards what worked before is meant to pass on the old source. */
const GUARDS_OLD_BEHAVIOUR =
  /\b(still|unchanged|unaffected|remains?|stays?|keeps?|continues?|existing|as before|regress\w*|not (break|change|affect)\w*|(tests|suite) pass(es)?)\b/i;

const NO_TESTS = 'The project has no test command, so no test has run this change';
const ONLY_FOLLOW_UP = 'The tests may show only the follow-up, and not the work before it';
const ADD_A_TEST =
  'Add a test that fails without your change and passes with it, and call task_done again. If no test can show it, the next task_done leaves the task unverified, for the person to try as your howToTry says.';
const KEEP_BEHAVIOUR =
  'The evaluator finds that behaviour has changed, which the person does not expect. Make it as it was. Only if the request calls for that change, add a test that shows it.';

/** The evaluator's word on the kind of change outranks the person's, except that a bug fix is never a chore. */
export function changesBehaviour({ state: { task }, diff, verdict }: Evidence): boolean {
  if (ofKind(diff, 'source').length === 0) return false;
  if (task.type === 'bugfix' && isPersonsType(task)) return true;
  const isComments = ofKind(diff, 'source').every(({ path, before, after }) => isSameCode(path, before, after));
  if (isComments && asksForComments(task)) return false;
  return verdict?.kind ? verdict.kind === 'behaviour' : !asksForNoBehaviour(task);
}

/** Fail before, pass after: a change in behaviour is proved by something that fails without it. */
export async function checkProof(
  evidence: Evidence,
  deps: CheckDeps,
  others: readonly CheckResult[],
): Promise<CheckOutcome | undefined> {
  const { config, prover } = deps;
  const { test } = config.settings.scripts;
  if (ofKind(evidence.diff, 'source', 'test', 'dependency').length === 0) return undefined;
  if (!changesBehaviour(evidence))
    return test ? undefined : { state: 'warning', detail: NO_TESTS, unverified: [NO_TESTS] };
  if (others.some((other) => other.name !== 'evaluator' && holdsUp(other))) return { state: 'pending' };

  const code = await prover.codeHash();
  const commands = prover.commandsOf(evidence.state.spec.criteria);
  // A pass outlives a session, and the permission that came with it does not.
  const forgotten = [...new Set([test ?? [], commands].flat())].filter(
    (command) =>
      prover.hasPassed(command, code) && !prover.runnable(command, code) && !prover.ranInSandbox(command, code),
  );
  if (forgotten.length > 0) return prover.leaveToAgent(forgotten, code);

  const findings = await gatherFindings(evidence, deps, commands, others);
  if (findings.facts.shownBy.length > 0 && leavesEarlierDoubt(evidence))
    return { state: 'warning', detail: `${ONLY_FOLLOW_UP}.`, facts: findings.facts, unverified: [ONLY_FOLLOW_UP] };
  return findings.facts.shownBy.length > 0
    ? proved(findings, evidence, deps)
    : unproved(findings, asksForNoBehaviour(evidence.state.task) ? KEEP_BEHAVIOUR : ADD_A_TEST);
}

/** Work that was unverified is proved by tests that were written for it, and not by those that came with more work. */
function leavesEarlierDoubt({ state, diff }: Evidence): boolean {
  const { doubted, changed } = state.progress;
  if (!doubted) return false;

  const since = diff.filter(({ path }) => doubted.changed[path]?.after !== changed[path]?.after);
  const addsWork = ofKind(since, 'source').length > 0 && !doubted.asksForTests;
  return addsWork || withTests(since).length === 0;
}

function proved({ criteria, facts }: Findings, { state, verdict }: Evidence, { prover }: CheckDeps): CheckOutcome {
  const isVouchedFor = (index: number): boolean =>
    verdict?.grades.some(
      ({ criterion, grade, commandTestsIt }) => criterion === index + 1 && grade === 'pass' && commandTestsIt,
    ) ?? false;
  const findingOf = (criterion: Criterion): Finding | undefined => criteria.get(prover.commandOf(criterion) ?? '');
  const idle = state.spec.criteria.filter(
    (criterion, index) =>
      findingOf(criterion)?.is === 'not shown' && !GUARDS_OLD_BEHAVIOUR.test(criterion.text) && !isVouchedFor(index),
  );

  const { shownBy, unnoticed = [], untried = 0 } = facts;
  const detail = [
    `Fails without the change, and passes with it: ${list(shownBy, 3)}.`,
    ...new Set(
      [...criteria.values()].flatMap((each) =>
        each.is === 'unknown' ? `Of a criterion, wogi cannot tell: ${each.why}.` : [],
      ),
    ),
    unnoticed.length > 0 && `No test notices ${list(unnoticed)}.`,
    untried > 0 && `There was no time to try ${count(untried, 'hunk')}.`,
    ...idle.map(({ text }) => `The command for "${text}" passes without the change too.`),
  ]
    .filter(Boolean)
    .join(' ');

  if (idle.length === 0) return { state: 'passed', detail, facts };
  return {
    state: 'warning',
    detail,
    facts,
    unverified: idle.map(({ text }) => `${text} (its command passes without the change too)`),
    advice:
      'Make that command test what the change does, run it, and call task_done again. Otherwise the criterion goes to the person.',
  };
}

function unproved({ suite, criteria, facts }: Findings, advice: string): CheckOutcome {
  const all = [...(suite ? [suite] : []), ...criteria.values()];
  const unknown = all.find((each) => each.is === 'unknown');
  const why = all.flatMap((each) => (each.is === 'not shown' && each.why) || [])[0];

  const isKnown = suite ? suite.is === 'not shown' : all.length > 0 && !unknown;
  const reason = isKnown
    ? `Nothing shows the change: ${why ?? 'no test fails on the source that the task began with'}`
    : unknown
      ? `wogi cannot tell whether a test shows the change: ${unknown.why}`
      : NO_TESTS;
  return {
    state: 'warning',
    detail: `${reason}.`,
    facts,
    unverified: [reason],
    advice: isKnown ? advice : undefined,
  };
}
