import type { Skip, Summary } from '../../../state/autonomy/summary.js';
import type { Todo } from '../../../state/tasks/todo.js';
import { clip, list } from '../../../state/text/phrases.js';
import { randomHex } from '../../../state/text/random.js';
import { fill } from '../../platform/fill-template.js';
import type { Session } from '../../platform/session.js';
import type { Hold } from '../../tasks/queue-plan.js';
import { type Agenda, type Piece, skipOf } from './agenda.js';
import unattended from './unattended.md';

/** Outside the workflow the open todos are the queue. Nothing proves one done, and the summary says so. */
export class TodoAgenda implements Agenda {
  readonly terms = fill(unattended, {
    work: 'Your open todos are the queue: keep them current, and mark one completed only when it is.',
    ask: 'say so in your reply, and go on with the todos that do not depend on it',
  });
  readonly model = undefined;
  private hold: Hold | undefined;
  private question: Hold | undefined;
  private readonly doneBefore: string[];
  private readonly done = new Map<string, Todo>();
  private isAnswered = false;
  private sent: string | undefined;

  constructor(
    private readonly session: Session,
    private prompt: string | undefined,
  ) {
    this.doneBefore = session.state.todos.filter(({ status }) => status === 'completed').map(({ text }) => text);
  }

  get size(): number {
    return this.openTodos.length;
  }

  missing(hasStopped = false): string | undefined {
    this.isAnswered ||= hasStopped;
    if (this.hold || this.prompt) return undefined;
    const open = this.openTodos.map(({ text }) => `"${clip(text, 80)}"`);
    if (open.length > 0)
      return `These todos are open: ${list(open, 5)}. Do them, and mark each one completed; add any that your list lacks.`;
    return this.sent && !this.isAnswered
      ? `The last prompt was cut short. Go on with it: ${clip(this.sent, 500)}`
      : undefined;
  }

  get doneCount(): number {
    return this.done.size;
  }

  marks(): string {
    return String(this.done.size);
  }

  /** Claude drops a list once all of it is completed, so completed todos are noted as they come. */
  finishesPiece(): boolean {
    const before = this.done.size;
    for (const todo of this.session.state.todos)
      if (todo.status === 'completed' && !this.doneBefore.includes(todo.text)) this.done.set(todo.text, todo);
    return this.done.size > before;
  }

  giveUp(hold: Hold): void {
    this.hold = (hold.cause === 'no-progress' && this.question) || hold;
  }

  async next(): Promise<Piece | undefined> {
    const { prompt } = this;
    this.sent = prompt ?? this.sent;
    this.prompt = undefined;
    return prompt ? { prompt, isTheirs: true } : undefined;
  }

  open(summary: Summary): Skip[] {
    summary.completed = [...this.done.values()].map(({ id, text }) => ({
      taskId: `todo-${id}`,
      title: text,
      summary: 'The agent marked it completed. Outside the workflow, nothing checks that.',
      proof: { code: '', checks: [] },
      unverified: [],
      flags: ['not checked: the workflow is off'],
      files: [],
      left: [],
    }));
    const hold = this.hold ?? this.question;
    const open = this.openTodos.map(({ id, text }) => skipOf(`todo-${id}`, text, hold));
    const isCutShort = hold || this.prompt || (this.sent && !this.isAnswered);
    return open.length === 0 && isCutShort
      ? [skipOf('prompt', clip(this.prompt ?? this.sent ?? 'The prompt', 100), hold)]
      : open;
  }

  ask(text: string): string {
    const id = `q-${randomHex(3)}`;
    this.session.emit({ type: 'question', id, text });
    this.question = { cause: 'question', reason: `It waits for your answer: ${text}`, blockingQuestionId: id };
    return 'Nobody is here. The question goes into the summary. Go on with the todos that do not depend on it.';
  }

  private get openTodos(): Todo[] {
    return this.session.state.todos.filter(({ status }) => status !== 'completed');
  }
}
