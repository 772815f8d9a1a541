import { routeOf } from '../../../gates/prompts/prompt-route.js';
import { stopsToAsk } from '../../../gates/prompts/reply.js';
import { messageOf } from '../../../state/errors.js';
import type { Event } from '../../../state/session/events.js';
import { blockingQuestion, readQuestions } from '../../../state/tasks/questions.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { clip, count } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import type { Launch } from '../../claude/launch/launch.js';
import { isMerging } from '../../platform/git/repository.js';
import { closeUnchanged, hasChanges } from '../../tasks/light/opening.js';
import type { Unfinished } from '../../tasks/light/turn-check.js';
import { checkUnasked } from '../../tasks/light/turn-check.js';
import { checkingVerdict, openVerdict, unchangedVerdict, unfinishedVerdict } from '../../tasks/light/verdict.js';
import type { CompletionDeps } from '../../tasks/phases/completion.js';
import type { StartDeps } from '../../tasks/phases/starting.js';
import { endsWithTurn } from '../../tasks/state/needs.js';
import { CARRIED } from '../context/todos.js';
import { SendBacks } from './send-backs.js';
import { VerdictLine } from './verdict-line.js';

/** How long a person is kept waiting for the checks. */
const PATIENCE_MS = 10_000;
/** With tests that are known to be slower, only what needs no run of them is waited for. */
const SHORT_PATIENCE_MS = 1000;
const SUMMARY_LENGTH = 400;

export interface TurnEndDeps extends CompletionDeps, StartDeps {
  launch: Launch;
}

interface RunningCheck {
  taskId: string;
  /** Resolves with what the agent is sent back with, if it is. */
  ended: Promise<string | undefined>;
  stop: AbortController;
  isAwaited: boolean;
}

const endsCheck = (event: Event, taskId: string): boolean =>
  event.type === 'run-started' ||
  (event.type === 'turn-ended' && event.cause === 'interrupt') ||
  (event.type === 'phase' && event.task !== taskId);

/** In the light process, checks the work when a turn ends, and gives wogi's verdict on it. */
export class TurnEnd {
  readonly verdict: VerdictLine;
  private readonly sendBacks: SendBacks;
  private running: RunningCheck | undefined;
  /** The last failure, which stands until something that it depends on changes. */
  private failure: { key: string; result: Unfinished } | undefined;

  constructor(private readonly deps: TurnEndDeps) {
    const { bus } = deps;
    this.verdict = new VerdictLine(deps);
    this.sendBacks = new SendBacks(bus);

    bus.subscribe((event) => {
      // "I have started the database" changes the result, and not the code.
      if (event.type === 'prompt' && event.typed && routeOf(event.text, [])?.as !== 'question')
        this.failure = undefined;
      if (event.type === 'proof' && event.passed) this.failure = undefined;
      if (this.running && endsCheck(event, this.running.taskId)) this.running.stop.abort();
    });
  }

  noteEdit(): void {
    this.sendBacks.noteEdit();
    this.verdict.set(undefined);
  }

  /** Ends the checks that are under way, before anything changes the code or the task. The next turn's end begins them again. */
  async stopChecks(): Promise<void> {
    this.running?.stop.abort();
    await this.running?.ended;
  }

  /** Returns what the agent is sent back with. Otherwise the turn ends. */
  async onStop(reply: string): Promise<string | undefined> {
    const { bus, config } = this.deps;
    if (config.settings.process !== 'light' || bus.state.run) return undefined;

    if (!this.running) await this.lookAtTask(reply);
    return this.running && this.waitFor(this.running);
  }

  private async lookAtTask(reply: string): Promise<void> {
    const { current } = this.deps;
    await current.sync();
    const { state } = current;
    if (!state) return;
    if (await hasChanges(this.deps, state)) return this.begin(state, reply);
    if (!state.progress.isOpenedByEdit) return;

    await closeUnchanged(this.deps, state);
    this.verdict.set(unchangedVerdict(state));
  }

  private begin(state: TaskState, reply: string): void {
    const obstacle = this.whyNoChecks(state);
    if (obstacle) {
      this.verdict.set(openVerdict(state.id, obstacle));
      return;
    }

    const stop = new AbortController();
    const ended = this.check(state, reply, stop.signal).then((sendBack) => {
      this.running = undefined;
      if (running.isAwaited) return sendBack;

      this.verdict.announce();
      if (sendBack) this.deps.inbox.tellAndWake(sendBack);
      return undefined;
    });
    const running: RunningCheck = { taskId: state.id, ended, stop, isAwaited: false };
    this.running = running;
  }

  private async waitFor(running: RunningCheck): Promise<string | undefined> {
    const { launch, config, clock, prover } = this.deps;
    running.isAwaited = true;
    if (launch.kind !== 'interactive') return running.ended;

    const isSlow = (prover.durationOf(config.settings.scripts.test ?? '') ?? 0) > PATIENCE_MS;
    return new Promise((resolve) => {
      const cancel = clock.after(isSlow ? SHORT_PATIENCE_MS : PATIENCE_MS, () => {
        running.isAwaited = false;
        if (!this.verdict.isPending) this.verdict.set(checkingVerdict(running.taskId));
        resolve(undefined);
      });
      void running.ended.then(resolve).finally(cancel);
    });
  }

  private async check(state: TaskState, reply: string, signal: AbortSignal): Promise<string | undefined> {
    const { launch, claude, current } = this.deps;
    const asks = stopsToAsk(reply) || this.waitsForAnswer(state);
    const staysOpen = asks ? 'claude has asked you something' : this.openTodos();
    const summary = clip(maskSecrets(oneLine(reply)), SUMMARY_LENGTH) || state.task.title;

    try {
      const key = await this.keyOf(state);
      const request = { summary, staysOpen, mayTakeLong: launch.kind === 'interactive', signal };
      const result = this.failure?.key === key ? this.failure.result : await checkUnasked(this.deps, request);
      const sendBack = this.sendBacks.decide(result, !asks && claude.permissionMode !== 'plan');
      if (!result) return undefined;

      const verdict = unfinishedVerdict(state.id, result.checks, staysOpen);
      this.failure = verdict.state === 'failing' ? { key, result } : undefined;
      this.verdict.set(sendBack ? undefined : verdict);
      return sendBack;
    } catch (error) {
      current.showChecks([]);
      this.verdict.set(signal.aborted ? undefined : openVerdict(state.id, `The checks broke off: ${messageOf(error)}`));
      return undefined;
    }
  }

  private async keyOf({ id, spec, progress, ledger }: TaskState): Promise<string> {
    const { config, prover } = this.deps;
    const { scripts } = config.settings;
    return JSON.stringify([id, await prover.codeHash(), spec.hash, progress.waived, ledger.accepted, scripts]);
  }

  private whyNoChecks(state: TaskState): string | undefined {
    const { project, bus } = this.deps;
    if (!endsWithTurn(this.deps, state)) return `It is in the phase ${state.phase.id}`;
    if (bus.state.subagents.length > 0) return 'A subagent is still at work';
    return isMerging(project.workTree) ? 'git is in the middle of a merge or a rebase' : undefined;
  }

  private waitsForAnswer({ id }: TaskState): boolean {
    return blockingQuestion(readQuestions(this.deps.project), id) !== undefined;
  }

  private openTodos(): string | undefined {
    const open = this.deps.bus.state.todos.filter(
      ({ id, status }) => status !== 'completed' && !id.startsWith(CARRIED),
    );
    return open[0] && `${count(open.length, 'todo')} still open: ${open[0].text}`;
  }
}
