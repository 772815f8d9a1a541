import { activePlan, readGraph } from '../../../state/plans/active-plan.js';
import type { PlanView } from '../../../state/plans/plan-view.js';
import { viewOf } from '../../../state/plans/to-view.js';
import type { Project } from '../../../state/project/project.js';
import { writePhaseFile } from '../../../state/session/phase-file.js';
import type { Position } from '../../../state/session/position.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { CheckResult } from '../../verify/checks/evidence.js';
import { expectedChecks } from '../../verify/proof/required-checks.js';
import { waitingFor } from '../approvals/waiting.js';
import { endsWithTurn, wordsFor } from '../state/needs.js';
import type { Routing } from './routing.js';

/** Tells the panes, and other tools, where a session's workflow stands. */
export class PositionDisplay {
  private checks: CheckResult[] = [];
  private flags: string[] = [];
  private waiting: string[] = [];
  private plan: PlanView | undefined;
  private shown = '';

  constructor(private readonly deps: { project: Project; bus: EventBus; config: Config; routing: Routing }) {}

  /** Reads the plan, and what waits for the person, who is called for what is new. */
  load(state: TaskState | undefined): void {
    const { project, bus, config } = this.deps;
    const graph = readGraph(project);
    const plan = graph.plans.find(({ id }) => id === (state?.task.plan ?? state?.id)) ?? activePlan(project, graph);
    this.plan = plan && viewOf(graph, plan);
    const waiting = waitingFor(project, config.settings)
      .filter(({ isQuiet }) => !isQuiet)
      .map(({ title }) => title);
    for (const title of waiting.filter((each) => !this.waiting.includes(each))) bus.emit({ type: 'waiting', title });
    this.waiting = waiting;
  }

  setChecks(checks: CheckResult[], flags: string[] = this.flags): void {
    this.checks = checks;
    this.flags = flags;
  }

  async announcePhase(state: TaskState | undefined, before: TaskState | undefined): Promise<void> {
    const phase = state?.phase.id ?? 'idle';
    await writePhaseFile(this.deps.project, phase, state?.id, before?.phase.id ?? 'idle');
    this.deps.bus.emit({ type: 'phase', phase, task: state?.id ?? before?.id });
  }

  show(state: TaskState | undefined): void {
    const { bus, config, routing } = this.deps;
    const names = state ? expectedChecks(config.settings, state, bus.isUnattended) : [];
    const checks =
      this.checks.length > 0 ? this.checks : names.map((name): CheckResult => ({ name, state: 'pending' }));
    const position: Position = {
      phase: state?.phase.id ?? (routing.isRouted || config.settings.process === 'light' ? 'idle' : 'routing'),
      task: state && { id: state.id, title: state.task.title, level: state.level },
      phases: state?.path.map(({ id }) => id),
      missing: state && this.missingFrom(state),
      checks: checks.map((check) => ({ name: check.name, state: check.state })),
      flags: this.flags,
      waiting: this.waiting,
      plans: this.plan && [this.plan],
    };
    const shown = JSON.stringify(position);
    if (shown !== this.shown) bus.emit({ type: 'position', position });
    this.shown = shown;
  }

  private missingFrom(state: TaskState): string[] {
    const { lacks, phase } = state;
    if (lacks.length > 0) return lacks.map((need) => wordsFor(need, state));
    if (endsWithTurn(this.deps, state)) return [];
    return [phase.file && !phase.needs.includes('spec') ? 'task_done' : 'phase_set'];
  }
}
