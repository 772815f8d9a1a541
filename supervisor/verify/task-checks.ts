import { join, relative } from 'node:path';
import { modeOf } from '../../gates/gate.js';
import { breachesIn, describeBreach, type FileDiff } from '../../gates/rules/breaches.js';
import standards from '../../gates/workflow/standards.js';
import { USUAL_CHECKS } from '../../state/config/check-config.js';
import { field } from '../../state/files/fields.js';
import { isGrave, isOutstanding } from '../../state/review/findings.js';
import { readFindings } from '../../state/review/record.js';
import { readRules } from '../../state/rules/rules-file.js';
import { list } from '../../state/text/phrases.js';
import { realDisk } from '../platform/disk.js';
import { git, lines } from '../platform/git/run.js';
import type { Session } from '../platform/session.js';
import type { TaskState } from '../tasks/state/task-state.js';
import type { Outcome, Prover } from './checks/prover.js';
import { newExports, wiringFaults } from './checks/wiring.js';
import { evaluate } from './review/evaluator.js';
import type { Reviewers } from './review/reviewers.js';

export interface Evidence {
  session: Session;
  standing: TaskState;
  prover: Prover;
  reviewers: Reviewers;
  diff: FileDiff[];
  summary: string | undefined;
  /** New files that the agent has given a reason for leaving unimported. */
  excused: string[];
  signal: AbortSignal;
}

export type CheckResult = Outcome & { name: string };

const passed = (detail?: string): Outcome => ({ state: 'passed', detail });
const unless = (faults: string[], advice = ''): Outcome =>
  faults.length > 0 ? { state: 'failed', detail: `${list(faults)}. ${advice}`.trim() } : passed();
const script =
  (...names: string[]) =>
  ({ prover, signal }: Evidence): Promise<Outcome> =>
    prover.check(names, signal);

/** Each check that a type of task can require. The log and the maps are written by wogi once the others have passed. */
const CHECKS: Record<string, (evidence: Evidence, earlier: CheckResult[]) => Outcome | Promise<Outcome>> = {
  async loopComplete({ standing: { spec, progress }, prover, session }) {
    const absent = spec.files.filter(
      (path) => !/[*?{]/.test(path) && !realDisk.kind(join(session.project.root, path)) && !progress.changed[path],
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
  integrationWiring: ({ diff, session, prover, excused }) =>
    unless(
      wiringFaults(diff, session.project.root, prover.files(), excused),
      'Wire it in, or give task_done a reason under "unwired".',
    ),
  standardsCompliance({ diff, session: { project, settings }, prover, standing }) {
    const mode = modeOf(settings.gates, standards);
    if (mode === 'off') return { state: 'skipped', detail: 'the standards gate is off' };
    const files = (): string[] =>
      prover
        .files()
        .map((file) => relative(project.root, file))
        .filter((path) => !diff.some((file) => file.path === path && file.before === undefined));
    const judged = diff.filter(({ path }) => !standing.progress.excused.includes(path));
    const faults = breachesIn(judged, readRules(project), files).map(describeBreach);
    return faults.length > 0
      ? { state: mode === 'warn' ? 'warning' : 'failed', detail: faults.slice(0, 10).join('\n') }
      : passed();
  },
  evaluator: evaluate,
  learningEnforcement: ({ summary, standing }) =>
    summary === undefined || summary.trim().split(/\s+/).length > 2 || standing.progress.notes.length > 0
      ? passed()
      : { state: 'missing', detail: 'Say in the summary what caused the bug.' },
  noNewFeatures({ diff }) {
    const names = newExports(diff);
    return names.length > 0 ? { state: 'warning', detail: `new exports: ${list(names)}` } : passed();
  },
  outstandingFindings({ session }) {
    const open = readFindings(session.project).filter((entry) => isOutstanding(entry) && isGrave(entry));
    return open.length > 0
      ? {
          state: 'missing',
          detail: `${list(open.map(({ id }) => id))} must be fixed first, or deferred by the person.`,
        }
      : passed();
  },
  async cleanTree({ session: { project } }) {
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

export function requiredChecks({ settings }: Session, { type, spec, level }: TaskState): string[] {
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
  onProgress: (results: CheckResult[]) => void,
): Promise<CheckResult[]> {
  const results = requiredChecks(evidence.session, evidence.standing).map(
    (name): CheckResult => ({ name, state: 'pending' }),
  );
  for (const [index, { name }] of results.entries()) {
    evidence.signal.throwIfAborted();
    onProgress(results.with(index, { name, state: 'running' }));
    const check = Object.hasOwn(CHECKS, name) ? CHECKS[name] : undefined;
    results[index] = {
      name,
      ...((await check?.(evidence, results)) ?? { state: 'skipped', detail: 'wogi does not know this check' }),
    };
  }
  evidence.signal.throwIfAborted();
  if (evidence.session.settings.scripts.test && !results.some(({ name }) => name === 'tests'))
    results.push({ name: 'tests', state: 'skipped', detail: `a ${evidence.standing.type} task does not require them` });
  onProgress(results);
  return results;
}
