import { autonomyIntent } from '../../gates/prompts/autonomy-intent.js';
import { UserError } from '../../state/errors.js';
import type { StampedEvent } from '../../state/session/events.js';
import type { Workflow } from '../server/workflow.js';
import { planQueue } from '../tasks/queue-plan.js';
import { TaskAgenda } from './agenda/task-agenda.js';
import { TodoAgenda } from './agenda/todo-agenda.js';
import { Run, type RunParts } from './run.js';
import type { PoolOptions } from './workers/pool.js';

/** Starts, pauses and resumes autonomous runs, as the person says. */
export class Autopilot {
  run: Run | undefined;
  /** Set by a face that was started with workers. */
  hiring: PoolOptions | undefined;
  /** Tasks that the last run left waiting for the person. Once they release one, a run starts again. */
  private awaited: string[] = [];

  constructor(
    private readonly parts: RunParts,
    private readonly workflow: Workflow | undefined,
  ) {
    parts.session.subscribe((event) => this.hear(event));
  }

  get isStandingBy(): boolean {
    return this.awaited.length > 0;
  }

  /** Each of these returns what was done, in words for the person. `prompt` is work that comes with the order. */
  resume(by: string, prompt?: string): string {
    const { run, workflow } = this;
    const { session } = this.parts;
    if (run && !run.isPaused) return 'Autonomous mode is running already.';
    if (session.state.gates === 'off') throw new UserError('Autonomous mode does not run with the gates off.');
    session.holds.delete('pause');
    if (run) run.setPaused(false, by);
    else {
      workflow?.driver.refresh();
      const { hiring } = this;
      if (hiring && !session.settings.autonomy.commit)
        throw new UserError('Workers land their work as commits, and autonomy.commit is false.');
      const agenda = workflow
        ? new TaskAgenda(session, workflow, prompt, hiring !== undefined)
        : new TodoAgenda(session, prompt);
      if (agenda.size === 0 && session.state.status !== 'working' && by !== 'headless' && !session.post)
        throw new UserError(
          workflow
            ? 'The queue is empty. "wogi task add TITLE" queues a task.'
            : 'No todos are open. Give claude some work first.',
          1,
        );
      this.run = new Run(this.parts, agenda, by, workflow !== undefined);
      if (hiring && agenda instanceof TaskAgenda) this.run.hire(hiring, agenda, (cause) => this.pause(cause));
    }
    this.awaited = [];
    if (session.state.status === 'working' && by !== 'prompt') session.tell(this.run?.agenda.terms ?? '');
    this.nudge();
    return run ? 'Resumed.' : 'Autonomous mode has started.';
  }

  pause(by: string): string {
    this.awaited = [];
    if (!this.run) throw new UserError('Autonomous mode is not running.', 1);
    if (!this.run.isPaused) this.run.setPaused(true, by);
    return 'Paused. A call that is running finishes, and no other starts.';
  }

  /** The person has pressed Enter. Claude holds back a prompt that is typed in mid-turn, and "stop" must not wait. */
  submitted(views: readonly string[]): void {
    if (this.run && views.some((view) => autonomyIntent(view) === 'pause')) this.pause('prompt');
  }

  /** For UserPromptSubmit. Returns what the agent is to hear with the prompt. */
  onPrompt(typed: string | undefined): string[] {
    const { session } = this.parts;
    const intent = typed === undefined ? undefined : autonomyIntent(typed);
    if (typed !== undefined) this.awaited = [];
    if (intent === 'start' && session.state.gates !== 'off') session.tolerate('run', () => this.resume('prompt'));
    else if (typed !== undefined && intent !== 'pause') session.holds.delete('pause');
    return this.run && !this.run.isPaused ? [this.run.agenda.terms] : [];
  }

  /** Called each second. */
  tick(): void {
    const { project, settings, id, state } = this.parts.session;
    this.run?.review(false);
    this.nudge();
    if (this.awaited.length === 0 || state.status !== 'idle') return;
    if (
      planQueue(project, settings, id, this.hiring !== undefined).ready.some(
        (task) => this.awaited.includes(task.id) || this.awaited.includes(task.plan ?? ''),
      )
    )
      this.resume('answer');
  }

  /** The run looks at what to do next, once whatever prompted this has been dealt with. */
  nudge(): void {
    if (this.run) setImmediate(() => this.run?.advance());
  }

  private hear(event: StampedEvent): void {
    const { run } = this;
    if (event.type === 'run-ended') {
      this.run = undefined;
      const waiting = event.summary.skippedTasks.filter(({ cause }) => cause === 'question' || cause === 'approval');
      this.awaited =
        this.workflow && [3, 4].includes(event.summary.exitCode) && event.summary.endReason !== 'budget'
          ? waiting.map(({ taskId }) => taskId)
          : [];
    }
    const { session } = this.parts;
    if (event.type === 'plan-confirmed' && event.runs && !run && this.parts.isInteractive)
      setImmediate(() => session.tolerate('run', () => this.resume('plan')));
    if (event.type !== 'run-ended') run?.hear(event);
    if (!run || run.isOver) return;
    if (event.type === 'gates-off') run.fail(`The gates are off: ${event.cause}`, 2);
    if (event.type === 'turn-ended' && event.cause === 'interrupt') this.pause('Esc');
    if (['turn-ended', 'claude-status', 'gates-on'].includes(event.type)) this.nudge();
  }
}
