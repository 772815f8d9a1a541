import { CODE_CHECKS } from '../../../state/config/check-config.js';
import { ofKind } from '../change/change.js';
import { asksForNoBehaviour } from '../change/request.js';
import { takesBack } from '../change/take-back.js';
import type { CheckResult, Evidence } from '../checks/evidence.js';
import { holdsUp } from '../checks/outcome.js';
import { CHECKS } from './check-table.js';
import type { ProofDeps } from './evaluator.js';
import { changesBehaviour } from './proof-check.js';
import { requiredChecks } from './required-checks.js';

/** The evaluator's verdict can settle what these leave open, or ask more of them. */
const DEPEND_ON_VERDICT = ['change', 'existingTests', 'proof', 'loopComplete'];

/** Runs a task's checks. `onProgress` hears each state of the list. */
export async function runChecks(
  evidence: Evidence,
  deps: ProofDeps,
  onProgress: (results: CheckResult[]) => void,
): Promise<CheckResult[]> {
  const { bus, config } = deps;
  const { state, diff, signal } = evidence;
  // What a call has changed while git moved the tree is not in the diff.
  const isProse = diff.length > 0 && ofKind(diff, 'prose').length === diff.length && !state.progress.hasMovedTree;
  const circumstances = { isProse, takesBack: takesBack(state.progress, diff), isUnattended: bus.isUnattended };
  const names = requiredChecks(config.settings, state, circumstances).filter(
    (name) => !evidence.isUnfinished || CODE_CHECKS.includes(name),
  );

  const results = new Map<string, CheckResult | undefined>(names.map((name) => [name, { name, state: 'pending' }]));
  const all = (): CheckResult[] => [...results.values()].filter((result) => result !== undefined);
  const run = async (name: string, given: Evidence): Promise<void> => {
    signal.throwIfAborted();
    results.set(name, { name, state: 'running' });
    onProgress(all());

    const check = Object.hasOwn(CHECKS, name) ? CHECKS[name] : undefined;
    const outcome = check
      ? await check(given, deps, all())
      : { state: 'skipped' as const, detail: 'wogi does not know this check' };
    results.set(name, outcome && { name, ...outcome });
  };

  for (const name of names) await run(name, evidence);
  const evaluation = results.get('evaluator');
  if (evaluation?.verdict) {
    const judged = { ...evidence, verdict: evaluation.verdict };
    for (const name of DEPEND_ON_VERDICT.filter((each) => names.includes(each))) await run(name, judged);
    if (asksForNoBehaviour(state.task) && changesBehaviour(judged))
      results.set('evaluator', {
        ...evaluation,
        detail: ['This is no refactor: it changes behaviour.', evaluation.detail].filter(Boolean).join('\n'),
      });
  }
  signal.throwIfAborted();

  if (config.settings.scripts.test && !names.includes('tests')) {
    const detail = isProse ? 'only prose has changed' : `qualityGates leaves them out for a ${state.type}`;
    results.set('tests', { name: 'tests', state: 'skipped', detail });
  }
  const final = evidence.isUnasked ? all() : await sendBackOnce(all(), evidence, deps);
  onProgress(final);
  return final;
}

/** What the author can mend holds the task up once. After that it is left for the person. */
async function sendBackOnce(results: CheckResult[], { state }: Evidence, { tasks }: ProofDeps): Promise<CheckResult[]> {
  const untold = results.filter(({ name, advice }) => advice && !state.progress.sentBack.includes(name));
  // Among failures the advice is easily passed over, so that does not count as the one time.
  if (untold.length > 0 && !results.some(holdsUp))
    await tasks.apply({ type: 'append', id: state.id, to: 'sentBack', values: untold.map(({ name }) => name) });

  return results.map((result) =>
    untold.includes(result) ? { ...result, state: 'missing', detail: `${result.detail} ${result.advice}` } : result,
  );
}
