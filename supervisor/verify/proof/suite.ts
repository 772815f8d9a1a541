import { list } from '../../../state/text/phrases.js';
import { withTests } from '../change/change.js';
import type { CheckDeps } from '../checks/evidence.js';
import type { Finding } from '../checks/known-results.js';
import type { Runnable } from '../commands/run.js';
import { narrowed, thorough } from '../commands/runners.js';
import { buildFolders } from '../copy/builds.js';
import { NotRun } from '../copy/extra-runs.js';
import { behaviourFiles } from '../copy/versions.js';
import type { Comparison } from './before-and-after.js';
import { compare } from './before-and-after.js';

/** Looks for a test that fails on the old source: among the task's own first, since that is quickest. */
export async function compareSuite(
  suite: Runnable,
  comparison: Comparison,
  deps: CheckDeps,
  code: string,
): Promise<Finding> {
  const { project, config, prover } = deps;
  const { evidence, tolerated } = comparison;
  const tests = withTests(evidence.diff).flatMap(({ path, after }) => (after === undefined ? [] : path));
  const isFlaky = Boolean(tolerated?.flaky.length);

  const whole = wholeSuite(suite, comparison, deps);
  const command = whole.isAgents ? undefined : narrowed(whole.command, tests, project.root);
  const own = command ? await compare({ ...whole, command }, comparison, { twice: isFlaky }) : undefined;
  if (own?.is === 'shown' || (own?.is === 'not shown' && own.why)) return own;
  if (comparison.isWaived) return own ?? { is: 'unknown', why: 'the tests fail with the change too, and were waived' };

  const finding = await compare(whole, comparison, {
    twice: isFlaky || tests.length === 0 || own?.is === 'not shown',
    expectedMs: 2 * (prover.durationOf(config.settings.scripts.test ?? '') ?? 0),
  });
  // The task's own tests have been seen not to fail, whatever the others would have done.
  const best = finding.is === 'unknown' && own?.is === 'not shown' ? own : finding;
  if (best.is === 'shown') return best;

  const rebuilt = await compareWithBuild(whole, comparison, deps, code, best);
  if (rebuilt && rebuilt.is !== 'unknown') return rebuilt;
  if (best.is === 'unknown' || best.why) return best;
  return (
    withTestsInSource(comparison) ??
    (tests.length > 0 ? explain(command ? { ...whole, command } : whole, comparison) : best)
  );
}

/** With old failures in the suite, its runner must not stop at the first. */
export function wholeSuite(suite: Runnable, { tolerated }: Comparison, { project }: CheckDeps): Runnable {
  const command = tolerated?.inherited.length && !suite.isAgents ? thorough(suite.command, project.root) : undefined;
  return command ? { ...suite, command } : suite;
}

/** Tests that load a build see the change whatever the source says, until it is built again. */
async function compareWithBuild(
  suite: Runnable,
  comparison: Comparison,
  { project, config, prover }: CheckDeps,
  code: string,
  finding: Finding,
): Promise<Finding | undefined> {
  const command = config.settings.scripts.build;
  const build = command ? prover.runnable(command, code) : undefined;
  if (!build || (finding.is !== 'unknown' && buildFolders(project.root, prover.files()).length === 0)) return undefined;

  // A build that fails on the old source, as a type check of the new tests does, is a failure like any other.
  return compare({ ...suite, command: `(${build.command}) && (${suite.command})` }, comparison);
}

/** Only Rust's can be taken out of the source. */
function withTestsInSource({ evidence }: Comparison): Finding | undefined {
  const examples = (text = ''): number => text.match(/^\s*>>> |import\.meta\.vitest/gm)?.length ?? 0;
  const file = behaviourFiles(evidence.diff).find(({ before, after }) => examples(after) > examples(before));
  return (
    file && {
      is: 'not shown',
      why: `wogi cannot tell what the tests inside ${file.path} show, since they go with its source`,
    }
  );
}

/** Tests that pass even without the changed files have not loaded them from the copy. */
function explain(runnable: Runnable, comparison: Comparison): Promise<Finding> {
  const { diff, extra } = comparison.evidence;
  const files = behaviourFiles(diff).filter(({ after }) => after !== undefined);
  const names = files.map(({ path }) => path);
  const why = `the tests pass even without ${list(names, 3)}, so either none loads that, or a build or an install gives them another copy of it, and then wogi cannot tell`;
  return extra
    .inCopy(runnable, () => new Map(names.map((name) => [name, undefined])))
    .then(
      ({ passed }): Finding => ({ is: 'not shown', why: passed ? why : undefined }),
      (error): Promise<Finding> | Finding => (error instanceof NotRun ? { is: 'not shown' } : Promise.reject(error)),
    );
}
