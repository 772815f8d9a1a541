import type { Project } from '../../../state/project/project.js';
import type { Grades } from '../../../state/review/verdicts.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { RunCommand } from '../../platform/run-command.js';
import type { Tasks } from '../../protocol/task-changes.js';
import type { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import type { ChangedFile } from '../change/change.js';
import { classify, ofKind, withTests } from '../change/change.js';
import type { CheckChange } from '../change/changed-checks.js';
import { changesToChecks } from '../change/changed-checks.js';
import { diffOf } from '../change/task-diff.js';
import { ExtraRuns } from '../copy/extra-runs.js';
import type { TestChanges } from '../test-files/weakened-tests.js';
import { changesToTests } from '../test-files/weakened-tests.js';
import type { KnownResults } from './known-results.js';
import type { CheckOutcome } from './outcome.js';
import type { Prover } from './prover.js';

export type CheckResult = CheckOutcome & { name: string };

export interface CheckDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  clock: Clock;
  tasks: Tasks;
  checkpointer: Checkpointer;
  runCommand: RunCommand;
  prover: Prover;
  known: KnownResults;
}

/** What the agent, and the task's plan, add to a verification. */
export interface Claims {
  summary?: string;
  /** New files that the agent has given a reason for leaving unimported. */
  excused?: string[];
  constraints?: string[];
  /** wogi checks of its own accord. Nothing counts against the agent, and what is only doubted goes to the person. */
  isUnasked?: boolean;
  /** The task stays open whatever comes out, so only the project's own commands are run. */
  isUnfinished?: boolean;
  /** Nobody is kept waiting, so the extra runs have no time limit. */
  mayTakeLong?: boolean;
  signal: AbortSignal;
}

/** What a task's checks judge. */
export interface Evidence extends Claims {
  state: TaskState;
  diff: ChangedFile[];
  testChanges: TestChanges;
  checkChanges: CheckChange[];
  extra: ExtraRuns;
  /** Once the evaluator has spoken. */
  verdict?: Grades;
}

/** Gathers the evidence for `judge`, and afterwards removes the scratch copy, if that has made one. */
export async function withEvidence<T>(
  deps: CheckDeps,
  state: TaskState,
  claims: Claims,
  judge: (evidence: Evidence) => Promise<T>,
): Promise<T> {
  const { project, config, checkpointer } = deps;
  const diff = await classify(await diffOf(state, project.root, checkpointer.history.shadow), {
    root: project.root,
    settings: config.settings,
    files: checkpointer.files(),
    criteria: state.spec.criteria,
  });
  const sources = ofKind(diff, 'source').map(({ path }) => path);
  const extra = new ExtraRuns(deps, sources, claims);

  try {
    return await judge({
      ...claims,
      state,
      diff,
      extra,
      testChanges: changesToTests(withTests(diff)),
      checkChanges: changesToChecks(diff),
    });
  } finally {
    await extra.close();
  }
}
