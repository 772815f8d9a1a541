interface Message {
  text: string;
  /** `overflow` is the part of a hook's own context that did not fit. */
  from: 'person' | 'wogi' | 'overflow';
  /** It is reason to wake an idle claude. */
  wakes?: boolean;
}

const SEPARATOR = '\n\n';
const CONTINUES = '\n[wogi: the rest of this comes with the next tool call.]';
const CONTINUED = '[wogi: continued]\n';
/** A text is not split for the sake of fewer characters than this. */
const SHORTEST_PART = 500;

/** What the agent has yet to be told. It gets that with the next hook, or the next answer of a tool. */
export class Inbox {
  private messages: Message[] = [];
  private readonly sources: (() => Promise<string[]>)[] = [];

  tell(text: string): void {
    this.messages.push({ text, from: 'wogi' });
  }

  /** For what the person has said or decided. Where room is short, this goes first. */
  tellFromPerson(text: string): void {
    this.messages.push({ text, from: 'person' });
  }

  /** For a decision of the person's that lets the work go on. */
  tellDecision(text: string): void {
    this.messages.push({ text, from: 'person', wakes: true });
  }

  /** For what the agent has to act on, though its turn may have ended. */
  tellAndWake(text: string): void {
    this.messages.push({ text, from: 'wogi', wakes: true });
  }

  /** Whose message an idle claude is to be woken for. */
  get wakesFor(): 'person' | 'wogi' | undefined {
    const waking = this.messages.filter(({ wakes }) => wakes);
    if (waking.length === 0) return undefined;
    return waking.some(({ from }) => from === 'person') ? 'person' : 'wogi';
  }

  /** A source is asked for its messages whenever the others are taken. */
  addSource(collect: () => Promise<string[]>): void {
    this.sources.push(collect);
  }

  async takeAll(): Promise<string[]> {
    await this.collect();
    return this.messages.splice(0).map(({ text }) => text);
  }

  /** Joins `context` and the messages into a text of at most `room` characters. What does not fit waits for the next time. */
  async takeWithin(room: number, context: readonly string[]): Promise<string> {
    await this.collect();
    return this.fit(room, context, this.messages.splice(0));
  }

  /** For a new context: what was cut from the old one's hooks is dropped, and messages wait for its first prompt. */
  beginContext(room: number, context: readonly string[]): string {
    this.messages = this.messages.filter(({ from }) => from !== 'overflow');
    return this.fit(room, context, []);
  }

  private async collect(): Promise<void> {
    for (const source of this.sources) for (const text of await source()) this.tell(text);
  }

  private fit(room: number, context: readonly string[], messages: Message[]): string {
    const all = [...context.map((text): Message => ({ text, from: 'overflow' })), ...messages];
    const byUrgency = all.toSorted((a, b) => Number(b.from === 'person') - Number(a.from === 'person'));
    const shown = new Map<Message, string>();

    let left = room;
    for (const message of byUrgency) {
      const { now, later } = split(message.text, left);
      if (now) shown.set(message, now);
      if (later) this.messages.push({ from: message.from, text: later });
      // Once one has to wait, so do those after it, which keeps their order.
      left = later ? 0 : left - now.length - SEPARATOR.length;
    }
    return all.flatMap((message) => shown.get(message) ?? []).join(SEPARATOR);
  }
}

function split(text: string, room: number): { now: string; later?: string } {
  if (text.length <= room) return { now: text };
  if (room < SHORTEST_PART) return { now: '', later: text };

  const head = text.slice(0, room - CONTINUES.length).replace(/[\ud800-\udbff]$/, '');
  const lineEnd = head.lastIndexOf('\n');
  const end = lineEnd > head.length / 2 ? lineEnd : head.length;
  return { now: text.slice(0, end) + CONTINUES, later: CONTINUED + text.slice(end).replace(/^\n/, '') };
}
