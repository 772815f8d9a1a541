import { editJson } from '../../state/files/json-edit.js';
import type { PlanView } from '../../state/plans/plan-view.js';
import { activePlan, readGraph } from '../../state/plans/store.js';
import { viewOf } from '../../state/plans/to-view.js';
import { positionFiles } from '../../state/session/phase-file.js';
import type { Position } from '../../state/session/position.js';
import { updateFile } from '../../state/store/update-file.js';
import type { Session } from '../platform/session.js';
import { type CheckResult, requiredChecks } from '../verify/task-checks.js';
import { waitingFor } from './approvals/waiting.js';
import { wordsFor } from './state/needs.js';
import type { TaskState } from './state/task-state.js';

/** Tells the panes, and other tools, where a session's workflow stands. */
export class Display {
  private checks: CheckResult[] = [];
  private flags: string[] = [];
  private waiting: string[] = [];
  private plan: PlanView | undefined;
  private shown = '';

  constructor(private readonly session: Session) {}

  /** Reads the plan, and what waits for the person, who is called for what is new. */
  load(standing: TaskState | undefined): void {
    const { session } = this;
    const { project, settings } = session;
    const graph = readGraph(project);
    const plan =
      graph.plans.find(({ id }) => id === (standing?.task.plan ?? standing?.id)) ?? activePlan(project, graph);
    this.plan = plan && viewOf(graph, plan);
    const waiting = waitingFor(project, settings)
      .filter(({ isQuiet }) => !isQuiet)
      .map(({ title }) => title);
    for (const title of waiting.filter((each) => !this.waiting.includes(each)))
      session.emit({ type: 'waiting', title });
    this.waiting = waiting;
  }

  setChecks(checks: CheckResult[], flags: string[] = this.flags): void {
    this.checks = checks;
    this.flags = flags;
  }

  /** Other tools read this file. With two wogis it shows the one that moved last. */
  announcePhase(standing: TaskState | undefined, before: TaskState | undefined): void {
    const { session } = this;
    const fields = {
      phase: standing?.phase.id ?? 'idle',
      taskId: standing?.id ?? null,
      updatedAt: new Date().toISOString(),
      previousPhase: before?.phase.id ?? 'idle',
    };
    const [path] = positionFiles(session.project);
    updateFile(session.project, path, (text) =>
      Object.entries(fields).reduce((json, [key, value]) => editJson(json, [key], value), text?.trim() ? text : '{}\n'),
    );
    session.emit({ type: 'phase', phase: fields.phase, task: standing?.id ?? before?.id });
  }

  show(standing: TaskState | undefined, isRouted: boolean): void {
    const { session } = this;
    const names = standing ? requiredChecks(session, standing) : [];
    const checks =
      this.checks.length > 0 ? this.checks : names.map((name): CheckResult => ({ name, state: 'pending' }));
    const position: Position = {
      phase: standing?.phase.id ?? (isRouted ? 'idle' : 'routing'),
      task: standing && { id: standing.id, title: standing.task.title, level: standing.level },
      phases: standing?.path.map(({ id }) => id),
      missing:
        standing &&
        (standing.lacks.length > 0
          ? standing.lacks.map((need) => wordsFor(need, standing))
          : [standing.phase.file && !standing.phase.needs.includes('spec') ? 'task_done' : 'phase_set']),
      checks: checks.map(({ name, state }) => ({ name, state })),
      flags: this.flags,
      waiting: this.waiting,
      plans: this.plan && [this.plan],
    };
    const shown = JSON.stringify(position);
    if (shown !== this.shown) session.emit({ type: 'position', position });
    this.shown = shown;
  }
}
