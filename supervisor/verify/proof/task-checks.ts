import { join, relative } from 'node:path';
import { modeOf } from '../../../gates/definition/gate.js';
import type { Settings } from '../../../gates/facts/settings.js';
import { breachesIn, describeBreach } from '../../../gates/rules/breaches.js';
import standards from '../../../gates/workflow/standards.js';
import { USUAL_CHECKS } from '../../../state/config/check-config.js';
import { field } from '../../../state/files/fields.js';
import { isGrave, isOutstanding } from '../../../state/review/findings.js';
import { readFindings } from '../../../state/review/record.js';
import { readRules } from '../../../state/rules/rules-file.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { list } from '../../../state/text/phrases.js';
import { realDisk } from '../../platform/disk.js';
import { git, lines } from '../../platform/git/run.js';
import { mapInSlices } from '../../platform/slices.js';
import type { Outcome } from '../checks/prover.js';
import { evaluate } from './evaluator.js';
import type { CheckResult, Evidence, ProofDeps } from './evidence.js';
import { newExports, wiringFaults } from './wiring.js';

const passed = (detail?: string): Outcome => ({ state: 'passed', detail });
const unless = (faults: string[], advice = ''): Outcome =>
  faults.length > 0 ? { state: 'failed', detail: `${list(faults)}. ${advice}`.trim() } : passed();
const script =
  (...names: string[]) =>
  ({ signal, state }: Evidence, { prover }: ProofDeps): Promise<Outcome> =>
    prover.check(names, signal, state);

/** Each check that a type of task can require. The log and the maps are written by wogi once the others have passed. */
const CHECKS: Record<
  string,
  (evidence: Evidence, deps: ProofDeps, earlier: CheckResult[]) => Outcome | Promise<Outcome>
> = {
  async loopComplete({ state: { spec, progress } }, { project, prover }) {
    const absent = spec.files.filter(
      (path) => !/[*?{]/.test(path) && !realDisk.kind(join(project.root, path)) && !progress.changed[path],
    );
    if (absent.length > 0)
      return { state: 'missing', detail: `The spec promises ${list(absent)}. Create that, or correct the spec.` };
    return prover.criteria(spec.criteria);
  },
  tests: script('test'),
  lint: script('lint'),
  typecheck: script('typecheck'),
  smokeTest: script('smoke', 'build'),
  requestLogEntry: () => ({ state: 'pending' }),
  appMapUpdate: () => ({ state: 'pending' }),
  integrationWiring: async ({ diff, excused }, { project, prover }) =>
    unless(
      await wiringFaults(diff, project.root, prover.files(), excused),
      'Wire it in, or give task_done a reason under "unwired".',
    ),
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
  evaluator: evaluate,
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

const EXPANSIONS: Record<string, string[]> = {
  registryUpdate: ['appMapUpdate'],
  preRelease: ['outstandingFindings', 'lint', 'typecheck', 'cleanTree'],
};

export function requiredChecks(settings: Settings, { type, spec, level }: TaskState): string[] {
  const listed = (name: string): unknown =>
    field(field(settings.qualityGates, name), 'require') ?? field(USUAL_CHECKS, name);
  const names = [listed(type) ?? listed('feature')]
    .flat()
    .map(String)
    .flatMap((name) => (Object.hasOwn(EXPANSIONS, name) && EXPANSIONS[name]) || name);
  // A task's own criteria bind it whatever its type.
  return [
    ...new Set([
      ...(spec.criteria.length > 0 ? ['loopComplete'] : []),
      ...names,
      ...(level === 'L3' ? [] : ['evaluator']),
    ]),
  ];
}

export async function runChecks(
  evidence: Evidence,
  deps: ProofDeps,
  onProgress: (results: CheckResult[]) => void,
): Promise<CheckResult[]> {
  const results = requiredChecks(deps.config.settings, evidence.state).map(
    (name): CheckResult => ({ name, state: 'pending' }),
  );
  for (const [index, { name }] of results.entries()) {
    evidence.signal.throwIfAborted();
    onProgress(results.with(index, { name, state: 'running' }));
    const check = Object.hasOwn(CHECKS, name) ? CHECKS[name] : undefined;
    results[index] = {
      name,
      ...((await check?.(evidence, deps, results)) ?? { state: 'skipped', detail: 'wogi does not know this check' }),
    };
  }
  evidence.signal.throwIfAborted();
  if (deps.config.settings.scripts.test && !results.some(({ name }) => name === 'tests'))
    results.push({ name: 'tests', state: 'skipped', detail: `a ${evidence.state.type} task does not require them` });
  onProgress(results);
  return results;
}
