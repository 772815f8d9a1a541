import { relative } from 'node:path';
import { modeOf } from '../../../gates/definition/gate.js';
import { breachesIn, describeBreach } from '../../../gates/rules/breaches.js';
import standards from '../../../gates/workflow/standards.js';
import { componentName } from '../../../state/project/source-files.js';
import { isGrave, isOutstanding } from '../../../state/review/findings.js';
import { readFindings } from '../../../state/review/record.js';
import { readRules } from '../../../state/rules/rules-file.js';
import { list } from '../../../state/text/phrases.js';
import { git, lines } from '../../platform/git/run.js';
import { mapInSlices } from '../../platform/slices.js';
import { checkCriteria } from '../checks/criteria-check.js';
import type { CheckResult, Evidence } from '../checks/evidence.js';
import type { CheckOutcome } from '../checks/outcome.js';
import { checkScript } from '../checks/script-check.js';
import { checkChange, checkExistingTests } from './change-check.js';
import type { ProofDeps } from './evaluator.js';
import { evaluate } from './evaluator.js';
import { checkProof } from './proof-check.js';
import { listedChecks } from './required-checks.js';
import { isWiredByImports, newExports, wiringFaults } from './wiring.js';

/** Undefined where the check does not apply. It is then not shown, so that nothing is ticked that was not checked. */
type Check = (
  evidence: Evidence,
  deps: ProofDeps,
  others: readonly CheckResult[],
) => CheckOutcome | undefined | Promise<CheckOutcome | undefined>;

const passed = (): CheckOutcome => ({ state: 'passed' });
const script =
  (...names: string[]): Check =>
  (evidence, deps) =>
    checkScript(names, evidence, deps);

/** Each check that a task can need. The log and the maps are written by wogi once the others have passed. */
export const CHECKS: Record<string, Check> = {
  change: checkChange,
  loopComplete: checkCriteria,
  tests: script('test'),
  lint: script('lint'),
  typecheck: script('typecheck'),
  smokeTest: script('smoke', 'build'),
  existingTests: checkExistingTests,
  proof: checkProof,
  evaluator: evaluate,
  requestLogEntry: () => ({ state: 'pending' }),
  appMapUpdate: ({ diff }) =>
    diff.some(({ path, before }) => before === undefined && componentName(path)) ? { state: 'pending' } : undefined,
  async integrationWiring({ state, diff, excused = [] }, { project, config, prover }) {
    if (!diff.some(({ path }) => isWiredByImports(path))) return undefined;
    const faults = await wiringFaults(diff, project.root, prover.files(), excused);
    if (faults.length === 0) return passed();

    return listedChecks(config.settings, state)?.includes('integrationWiring')
      ? { state: 'failed', detail: `${list(faults)}. Wire it in, or give task_done a reason under "unwired".` }
      : { state: 'warning', detail: list(faults) };
  },
  async standardsCompliance({ diff, state }, { project, config, prover }) {
    const mode = modeOf(config.settings.gates, standards);
    if (mode === 'off') return { state: 'skipped', detail: 'the standards gate is off' };

    const created = new Set(diff.filter(({ before }) => before === undefined).map(({ path }) => path));
    const older =
      created.size > 0
        ? prover
            .files()
            .map((file) => relative(project.root, file))
            .filter((path) => !created.has(path))
        : [];
    const judged = diff.filter(({ path }) => !state.progress.excused.includes(path));
    // A new file that is a deleted one under another name is not judged, so each file is shown with those.
    const deleted = judged.filter(({ after }) => after === undefined);
    const rules = readRules(project);
    const breaches = await mapInSlices(judged, (file) => breachesIn([file, ...deleted], rules, () => older));
    const faults = breaches.flat().map(describeBreach);
    return faults.length > 0
      ? { state: mode === 'warn' ? 'warning' : 'failed', detail: faults.slice(0, 10).join('\n') }
      : passed();
  },
  learningEnforcement: ({ summary, state }) =>
    summary === undefined || summary.trim().split(/\s+/).length > 2 || state.progress.notes.length > 0
      ? passed()
      : { state: 'missing', detail: 'Say in the summary what caused the bug.' },
  noNewFeatures({ diff }) {
    const names = newExports(diff);
    return names.length > 0 ? { state: 'warning', detail: `new exports: ${list(names)}` } : passed();
  },
  outstandingFindings(_evidence, { project }) {
    const open = readFindings(project).filter((entry) => isOutstanding(entry) && isGrave(entry));
    return open.length > 0
      ? {
          state: 'missing',
          detail: `${list(open.map(({ id }) => id))} must be fixed first, or deferred by the person.`,
        }
      : passed();
  },
  async cleanTree(_evidence, { project }) {
    const status = lines(await git(['status', '--porcelain', '--', '.', ':!.workflow'], { cwd: project.root }));
    return status.length > 0
      ? { state: 'missing', detail: `Commit ${list(status.map((line) => line.slice(3)))} first.` }
      : passed();
  },
};
