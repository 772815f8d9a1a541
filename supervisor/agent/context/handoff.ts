import { savedHandoff } from '../../../state/autonomy/stored.js';
import type { Project } from '../../../state/project/project.js';
import { clip, clockTime } from '../../../state/text/phrases.js';
import { randomHex } from '../../../state/text/random.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import type { Meter } from '../../claude/cost/meter.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';
import { handoffText } from './handoff-text.js';
import type { Instructions } from './instructions.js';
import { instructionsFor } from './task-briefing.js';
import { CARRIED } from './todos.js';

/** Of a hook's 10,000 characters, this leaves room for what else wogi says at the same time. */
const LENGTH = 8600;
const CLOSING_LENGTH = 1500;
/** Claude writes its transcript a moment behind. */
const CONFIRM_MS = 5000;

export interface HandoffDeps {
  project: Project;
  bus: EventBus;
  inbox: Inbox;
  clock: Clock;
  meter: Meter;
  workflow: { current: CurrentTask; instructions: Instructions } | undefined;
}

/** Hands wogi's state to a fresh context, and sees that it arrived. */
export class Handoff {
  private isDue = false;
  private isClosing = false;
  private unconfirmed: { mark: string; text: string; promptedAt?: number } | undefined;

  constructor(private readonly deps: HandoffDeps) {
    const { project, bus, meter, workflow } = deps;
    bus.subscribe((event) => {
      if (event.type === 'restart' || event.type === 'task-started') this.isDue = true;
      // Outside the workflow, nothing else would tell the next start what a killed run was doing.
      if (!workflow && bus.state.run && event.type === 'todos') bus.tolerate('handoff', () => this.save());
      if (!workflow && event.type === 'run-ended' && event.summary.exitCode === 0) savedHandoff.clear(project);
      if (event.type === 'prompt' && this.unconfirmed) this.unconfirmed.promptedAt ??= this.deps.clock.elapsed();
    });
    meter.watchContext((line) => {
      const { unconfirmed } = this;
      if (!unconfirmed || !line.includes(unconfirmed.mark)) return;
      this.unconfirmed = undefined;
      bus.emit({ type: 'handoff', characters: unconfirmed.text.length, arrived: true });
    });
  }

  /** For SessionStart. A resumed conversation has its own memory. */
  async atStart(source: string): Promise<string[]> {
    const { project, bus, workflow } = this.deps;
    if (source === 'resume' || source === 'fork') return [];
    const saved =
      source === 'startup' && !this.isDue ? bus.tolerate('handoff', () => savedHandoff.read(project)) : undefined;
    await workflow?.current.sync();
    this.isDue ||= source !== 'startup' || workflow?.current.state !== undefined;
    if (!saved) return this.take();
    // It is kept until the first prompt, so that starting wogi and quitting again does not use it up.
    bus.once('prompt', () => savedHandoff.clear(project));
    const closing = saved.closingWords && `## Closing words, ${clockTime(saved.at)}\n${saved.closingWords}`;
    const text = this.isDue ? await this.text(LENGTH - CLOSING_LENGTH) : saved.text;
    const todos = saved.todos.flatMap((todo, index) =>
      todo.status === 'completed' ? [] : { ...todo, id: `${CARRIED}${index + 1}` },
    );
    if (!this.isDue && todos.length > 0) bus.emit({ type: 'todos', todos });
    return this.wrap([text, closing].filter(Boolean).join('\n\n'));
  }

  /** The handoff, if one is due. A prompt carries it where no SessionStart did. */
  async take(): Promise<string[]> {
    return this.isDue ? this.wrap(await this.text(LENGTH)) : [];
  }

  /** `/wogi-session-end` saves a handoff at once, and again with the agent's reply. */
  onPrompt(prompt: string): void {
    this.isClosing = /^\/wogi-session-end\b/.test(prompt);
    if (this.isClosing) this.save();
  }

  onReply(reply: string): void {
    if (!this.isClosing) return;
    this.isClosing = false;
    this.save(reply);
    this.deps.bus.notice('info', 'handoff', 'Saved for the next start of wogi.');
  }

  /** Leaves a handoff for the next start of wogi. */
  save(closingWords?: string): void {
    const { project } = this.deps;
    const { state } = this.deps.bus;
    const recap = { ...state.recap, previous: state.isResumable ? state.conversation : state.recap.previous };
    savedHandoff.write(project, {
      at: this.deps.clock.now(),
      text: handoffText(
        { project, state: { ...state, recap } },
        this.deps.workflow?.current.state,
        LENGTH - CLOSING_LENGTH,
      ),
      closingWords: closingWords && clip(maskSecrets(closingWords), CLOSING_LENGTH - 100),
      todos: state.todos.map((todo) => ({ ...todo, text: maskSecrets(todo.text) })),
    });
  }

  /** One that claude's transcript does not show is given again, with the next hook. */
  check(): void {
    const { unconfirmed } = this;
    const { bus, inbox } = this.deps;
    if (unconfirmed?.promptedAt === undefined || this.deps.clock.elapsed() - unconfirmed.promptedAt < CONFIRM_MS)
      return;
    this.unconfirmed = undefined;
    bus.emit({ type: 'handoff', characters: unconfirmed.text.length, arrived: false });
    inbox.tell(unconfirmed.text);
  }

  private async text(length: number): Promise<string> {
    const { project, bus, workflow } = this.deps;
    await workflow?.current.sync();
    const task = workflow?.current.state;
    const text = handoffText({ project, state: bus.state }, task, length);
    // Instructions that did not fit are given whole with the first prompt.
    if (!task || text.includes(maskSecrets(instructionsFor(project, task)))) workflow?.instructions.markGiven();
    return text;
  }

  private wrap(body: string): string[] {
    this.isDue = false;
    if (!body) return [];
    const mark = `wogi handoff ${randomHex(3)}`;
    const text = `# ${mark}\nThis is where the work stands, from wogi's records. The next prompt says what to do.\n\n${body}`;
    this.unconfirmed = {
      mark,
      text,
      promptedAt: this.deps.bus.state.status === 'working' ? this.deps.clock.elapsed() : undefined,
    };
    return [text];
  }
}
