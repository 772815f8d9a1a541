import { autonomyIntent, pausesRun } from '../../gates/prompts/autonomy-intent.js';
import type { Summary } from '../../state/autonomy/summary.js';
import { UserError } from '../../state/errors.js';
import { locateProject } from '../../state/project/locate.js';
import type { Environment, Project } from '../../state/project/project.js';
import type { StampedEvent } from '../../state/session/events.js';
import { WORKFLOW_OFF, workflowOffIn } from '../../state/session/workflow-off.js';
import type { RunControl } from '../agent/run-control.js';
import type { Inbox } from '../platform/inbox.js';
import { planQueue } from '../tasks/scheduling/queue-plan.js';
import { type LaunchSettings, mustStayInSandbox } from '../verify/checks/consent.js';
import type { TaskAgendaDeps } from './agenda/task-agenda.js';
import { TaskAgenda } from './agenda/task-agenda.js';
import { TodoAgenda } from './agenda/todo-agenda.js';
import { Run } from './run.js';
import type { RunDeps } from './run-deps.js';
import { refuseToLeaveSandbox } from './sandbox-consent.js';
import type { PoolDeps, PoolListener } from './workers/pool.js';
import { Pool } from './workers/pool.js';

export interface AutopilotDeps extends RunDeps {
  inbox: Inbox;
  launch: LaunchSettings;
  env: Environment;
  isInteractive: boolean;
  /** Undefined outside the workflow, where the todos are the queue. */
  workflow: TaskAgendaDeps | undefined;
  /** Undefined unless its runs have workers. */
  pool: PoolDeps | undefined;
}

/** Starts, pauses and resumes autonomous runs, as the person says. */
export class Autopilot implements RunControl {
  private current: Run | undefined;
  /** Tasks that the last run left waiting for the person. Once they release one, a run starts again. */
  private waitingTasks: string[] = [];
  private isEnding = false;

  constructor(private readonly deps: AutopilotDeps) {
    deps.bus.subscribe((event) => this.hear(event));
  }

  get run(): Run | undefined {
    return this.current;
  }

  /** A run is going, has been halted, or goes on as soon as the person decides. What claude does next is then up to it. */
  get isInCharge(): boolean {
    return this.deps.bus.isUnattended || this.waitingTasks.length > 0 || this.whyHalted() !== undefined;
  }

  get assignedTask(): string | undefined {
    return this.current?.agenda.assignedTask;
  }

  get deniedTools(): readonly string[] {
    return this.current?.state.deniedTools ?? [];
  }

  whyHalted(): string | undefined {
    return this.isEnding ? 'wogi is ending.' : this.current?.whyHalted();
  }

  /** `prompt` is one that the run is to work on, besides its queue. Returns what was done, in words for the person. */
  async resume(by: string, prompt?: string): Promise<string> {
    const { bus, config, inbox, workflow, pool } = this.deps;
    // As a rule nothing is awaited here, so that a pause which follows at once finds the run.
    if (this.current?.isOver) await this.current.closed();
    const sandboxed = this.current ? [] : this.sandboxedProjects();
    if (sandboxed.length > 0)
      await refuseToLeaveSandbox(sandboxed, {
        commits: config.settings.autonomy.commit,
        hasWorkers: pool !== undefined,
      });
    if (!this.current) workflow?.current.requireReadable();

    const paused = this.current;
    if (paused?.state.mode === 'running') return 'Autonomous mode is running already.';
    if (bus.state.gates === 'off') throw new UserError('Autonomous mode does not run with the gates off.');
    const workflowOff = bus.state.conditions[WORKFLOW_OFF];
    if (workflowOff) throw new UserError(`Autonomous mode cannot work the queue. ${workflowOff}`);

    const run = paused ?? this.createRun(by, prompt);
    this.current = run;
    this.waitingTasks = [];
    if (paused) run.resume(by);
    else run.begin();

    if (bus.state.status === 'working' && by !== 'prompt') inbox.tell(run.agenda.instructions);
    this.advanceSoon();
    return paused ? 'Resumed.' : 'Autonomous mode has started.';
  }

  pause(by: string): string {
    this.waitingTasks = [];
    if (!this.current) throw new UserError('Autonomous mode is not running.', 1);
    this.current.pause(by);
    return 'Paused. A call that is running finishes, and no other starts.';
  }

  /** wogi is about to end, so a run's claudes start nothing more. */
  halt(): void {
    this.isEnding ||= this.current !== undefined;
    this.current?.stopWorkers();
  }

  /** The person has pressed Enter. Claude holds back a prompt that is typed in mid-turn, and "stop" must not wait. */
  submitted(views: readonly string[]): void {
    if (this.current && views.some(pausesRun)) this.pause('prompt');
  }

  async onPrompt(typed: string | undefined): Promise<string[]> {
    const { bus } = this.deps;
    if (typed !== undefined) {
      const intent = autonomyIntent(typed);
      this.waitingTasks = [];
      if (intent === 'start' && bus.state.gates !== 'off') await bus.tolerateAsync('run', () => this.resume('prompt'));
      else if (intent !== 'pause') this.current?.notePersonsPrompt();
    }
    return this.current?.state.mode === 'running' ? [this.current.agenda.instructions] : [];
  }

  async enforceLimits(isBetweenCalls: boolean): Promise<void> {
    await this.current?.enforceLimits(isBetweenCalls);
  }

  async onStop(hasBackground: boolean): Promise<string | undefined> {
    return this.current?.onStop(hasBackground);
  }

  onApiError(kind: string, message: string): void {
    this.current?.onApiError(kind, message);
  }

  async ask(question: string, options: string[]): Promise<string | undefined> {
    return this.current?.agenda.ask(question, options);
  }

  /** Called each second. */
  async tick(): Promise<void> {
    const { project, bus, config, pool } = this.deps;
    await this.enforceLimits(false);
    this.advanceSoon();
    if (this.waitingTasks.length === 0 || bus.state.status !== 'idle') return;

    const { ready } = planQueue(project, config.settings, bus.id, pool !== undefined);
    if (ready.some(({ id, plan = '' }) => this.waitingTasks.includes(id) || this.waitingTasks.includes(plan)))
      await this.resume('answer');
  }

  /** The run looks at what to do next, once whatever prompted this has been dealt with. */
  advanceSoon(): void {
    if (this.current) this.deps.clock.after(0, () => this.current?.advance());
  }

  private createRun(trigger: string, prompt: string | undefined): Run {
    const { bus, config, workflow, pool } = this.deps;
    if (pool && !config.settings.autonomy.commit)
      throw new UserError('Workers land their work as commits, and autonomy.commit is false.');

    const tasks = workflow && new TaskAgenda(workflow, prompt, pool !== undefined);
    const agenda = tasks ?? new TodoAgenda(bus, this.deps.clock, prompt);
    if (agenda.size === 0 && bus.state.status !== 'working' && trigger !== 'headless' && !workflow?.worker)
      throw new UserError(
        workflow
          ? 'The queue is empty. "wogi task add TITLE" queues a task.'
          : 'No todos are open. Give claude some work first.',
        1,
      );

    const workers = pool &&
      tasks && { open: (run: PoolListener) => new Pool(pool, run, tasks), hasOpenPrompt: () => tasks.hasOpenPrompt };
    return new Run(this.deps, { agenda, trigger, isShared: workflow !== undefined, workers });
  }

  /** Those that a run works in, and where wogi may not leave claude's sandbox. */
  private sandboxedProjects(): Project[] {
    const { project, launch, env, config, workflow } = this.deps;
    if (!workflow) return [];
    const members = (config.settings.members ?? []).map(({ root }) => locateProject(root, env));
    return [project, ...members].filter((each) => mustStayInSandbox(each, launch, [project, each]));
  }

  private hear(event: StampedEvent): void {
    const { bus, clock, isInteractive } = this.deps;
    const run = this.current;
    if (event.type === 'run-ended') return this.noteRunEnded(event.summary);
    if (event.type === 'plan-confirmed' && event.runs && !run && isInteractive)
      clock.after(0, () => bus.tolerateAsync('run', () => this.resume('plan')));

    run?.hear(event);
    if (!run || run.isOver) return;
    if (event.type === 'gates-off') run.fail(`The gates are off: ${event.cause}`, 2);
    const workflowOff = workflowOffIn(event);
    if (workflowOff) run.fail(workflowOff, 2);
    if (event.type === 'turn-ended' && event.cause === 'interrupt') this.pause('Esc');
    if (['turn-ended', 'claude-status', 'gates-on'].includes(event.type)) this.advanceSoon();
  }

  private noteRunEnded({ skippedTasks, exitCode, endReason }: Summary): void {
    const mayGoOn = this.deps.workflow && [3, 4].includes(exitCode) && endReason !== 'budget';
    const waiting = skippedTasks.filter(({ cause }) => cause === 'question' || cause === 'approval');
    this.current = undefined;
    this.waitingTasks = mayGoOn ? waiting.map(({ taskId }) => taskId) : [];
  }
}
