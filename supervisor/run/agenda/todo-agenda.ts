import type { Obstacle } from '../../../state/autonomy/summary.js';
import type { Todo } from '../../../state/tasks/todo.js';
import { clip, list } from '../../../state/text/phrases.js';
import { randomHex } from '../../../state/text/random.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import { fill } from '../../platform/fill-template.js';
import { skipOf } from '../decisions/endings.js';
import type { WorkView } from '../decisions/next-step.js';
import type { Agenda, Leftovers, WorkOrder } from './agenda.js';
import { PROMPT } from './agenda.js';
import unattended from './unattended.md';

/** Outside the workflow the open todos are the queue. Nothing proves one done, and the summary says so. */
export class TodoAgenda implements Agenda {
  readonly instructions = fill(unattended, {
    work: 'Your open todos are the queue: keep them current, and mark one completed only when it is.',
    ask: 'say so in your reply, and go on with the todos that do not depend on it',
  });
  readonly model = undefined;
  private obstacle: Obstacle | undefined;
  private question: Obstacle | undefined;
  private readonly doneBefore: string[];
  private readonly done = new Map<string, Todo>();
  private isAnswered = false;
  private sent: string | undefined;

  constructor(
    private readonly bus: EventBus,
    private readonly clock: Clock,
    private prompt: string | undefined,
  ) {
    this.doneBefore = bus.state.todos.filter(({ status }) => status === 'completed').map(({ text }) => text);
  }

  get size(): number {
    return this.openTodos.length;
  }

  get doneCount(): number {
    return this.done.size;
  }

  view(): WorkView {
    return { missing: this.missing(), hasWorkToLeave: false, next: this.prompt && PROMPT };
  }

  progressMark(): string {
    return String(this.done.size);
  }

  /** Claude drops a list once all of it is completed, so completed todos are noted as they come. */
  async noteProgress(): Promise<void> {
    for (const todo of this.bus.state.todos)
      if (todo.status === 'completed' && !this.doneBefore.includes(todo.text)) this.done.set(todo.text, todo);
  }

  async refresh(hasAgentStopped: boolean): Promise<void> {
    this.isAnswered ||= hasAgentStopped;
  }

  giveUp(obstacle: Obstacle): void {
    this.obstacle = (obstacle.cause === 'no-progress' && this.question) || obstacle;
  }

  async leave(): Promise<void> {}

  async start(): Promise<WorkOrder> {
    this.sent = this.prompt;
    this.prompt = undefined;
    return { prompt: this.sent ?? '', isPersonsPrompt: true };
  }

  async ask(text: string): Promise<string> {
    const id = `q-${randomHex(3)}`;
    this.bus.emit({ type: 'question', id, text });
    this.question = { cause: 'question', reason: `It waits for your answer: ${text}`, blockingQuestionId: id };
    return 'Nobody is here. The question goes into the summary. Go on with the todos that do not depend on it.';
  }

  close(): Leftovers {
    const completed = [...this.done.values()].map(({ id, text }) => ({
      taskId: `todo-${id}`,
      title: text,
      summary: 'The agent marked it completed. Outside the workflow, nothing checks that.',
      proof: { code: '', checks: [] },
      unverified: [],
      flags: ['not checked: the workflow is off'],
      files: [],
      left: [],
    }));

    const obstacle = this.obstacle ?? this.question;
    const now = this.clock.now();
    const open = this.openTodos.map(({ id, text }) => skipOf(`todo-${id}`, text, obstacle, now));
    const isCutShort = obstacle || this.prompt || (this.sent && !this.isAnswered);
    if (open.length === 0 && isCutShort)
      open.push(skipOf(PROMPT, clip(this.prompt ?? this.sent ?? 'The prompt', 100), obstacle, now));
    return { open, completed };
  }

  private missing(): string | undefined {
    if (this.obstacle || this.prompt) return undefined;
    const open = this.openTodos.map(({ text }) => `"${clip(text, 80)}"`);
    if (open.length > 0)
      return `These todos are open: ${list(open, 5)}. Do them, and mark each one completed; add any that your list lacks.`;
    return this.sent && !this.isAnswered
      ? `The last prompt was cut short. Go on with it: ${clip(this.sent, 500)}`
      : undefined;
  }

  private get openTodos(): Todo[] {
    return this.bus.state.todos.filter(({ status }) => status !== 'completed');
  }
}
