import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { attempt } from '../../../state/errors.js';
import { visibleIn } from '../../../state/files/folders.js';
import { ConversationCost } from './conversation-cost.js';
import { costOf, hasPrice } from './prices.js';
import { contextTokensOf, usageSchema } from './usage.js';

const reply = z.object({
  type: z.literal('assistant'),
  timestamp: z.string(),
  requestedModel: z.string().optional().catch(undefined),
  message: z.object({ id: z.string(), model: z.string(), usage: usageSchema }),
});
const total = z.object({
  type: z.literal('cost-state'),
  totalCostUSD: z.number(),
  hasUnknownModelCost: z.boolean().catch(true),
});

/** Of a resumed conversation, only the end is read. */
const MAX_READ = 16 * 2 ** 20;

interface Conversation {
  path: string;
  offsets: Map<string, number>;
  cost: ConversationCost;
}

/** What claude has spent, and how full its context is. Hooks carry neither, so this follows its transcripts. */
export class Meter {
  /** Replies of the model, to the agent and to its subagents. */
  turns = 0;
  lastReplyUsd = 0;
  contextTokens = 0;
  contextWindow = 200_000;
  /** By the name that claude asks for. A gateway may answer with another, which it would not accept. */
  model: string | undefined;
  /** The last model that wogi has met and has no price for. */
  unpricedModel: string | undefined;
  private readonly contextListeners: ((line: string) => void)[] = [];
  private readonly since = Date.now();
  /** Newest first. The last one's final lines come after the next has begun. */
  private conversations: Conversation[] = [];
  private settled = 0;

  get costUsd(): number {
    return this.conversations.reduce((sum, { cost }) => sum + cost.costUsd, this.settled);
  }

  get transcript(): string | undefined {
    return this.conversations[0]?.path;
  }

  follow(path: string, isNew: boolean): void {
    if (this.conversations[0]?.path === path) return;
    this.read();
    const known = this.conversations.find((conversation) => conversation.path === path);
    const [last, ...older] = this.conversations.filter((conversation) => conversation !== known);
    for (const { cost } of older) this.settled += cost.costUsd;
    const fresh = known ?? { path, offsets: new Map(), cost: new ConversationCost(isNew) };
    this.conversations = last ? [fresh, last] : [fresh];
    this.contextTokens = 0;
  }

  beginContext(model: string | undefined, window: number | undefined): void {
    this.model = model ?? this.model;
    this.contextWindow = window ?? this.contextWindow;
    this.contextTokens = 0;
  }

  /** The listener is called with each line that records what a hook added to the context. */
  watchContext(listener: (line: string) => void): void {
    this.contextListeners.push(listener);
  }

  countTurn(): void {
    this.turns += 1;
  }

  /** Claude's own total for the current conversation. */
  report(costUsd: number): void {
    this.conversations[0]?.cost.report(costUsd, Date.now(), false);
  }

  /** Counts another claude that wogi has started. */
  add(costUsd: number, turns: number): void {
    this.settled += costUsd;
    this.turns += turns;
  }

  read(): void {
    for (const conversation of this.conversations) {
      const folder = join(conversation.path.replace(/\.jsonl$/, ''), 'subagents');
      const names = existsSync(folder) ? visibleIn(folder, { recursive: true }) : [];
      const subagents = names.map((name) => join(folder, name)).filter((path) => path.endsWith('.jsonl'));
      for (const path of [conversation.path, ...subagents])
        for (const line of attempt(() => newLines(path, conversation.offsets)) ?? [])
          this.take(line, conversation, path === this.conversations[0]?.path);
    }
  }

  private take(line: string, conversation: Conversation, isCurrent: boolean): void {
    if (line.includes('"type":"hook_additional_context"')) for (const listener of this.contextListeners) listener(line);
    if (!line.includes('"usage":') && !line.includes('"cost-state"')) return;
    const entry: unknown = attempt(() => JSON.parse(line));
    const reported = total.safeParse(entry).data;
    if (reported) conversation.cost.report(reported.totalCostUSD, Date.now(), !reported.hasUnknownModelCost);

    const { message, requestedModel, timestamp = '' } = reply.safeParse(entry).data ?? {};
    if (!message || message.model === '<synthetic>') return;
    if (isCurrent) this.model = requestedModel ?? message.model;
    if (isCurrent) this.contextTokens = contextTokensOf(message.usage);

    const at = Date.parse(timestamp);
    if (at < this.since) return;
    // Either name can be a gateway's own.
    const model = [requestedModel ?? '', message.model].find(hasPrice) ?? message.model;
    if (!hasPrice(model)) this.unpricedModel = model;
    this.lastReplyUsd = costOf(model, message.usage);
    conversation.cost.addReply(message.id, { at, costUsd: this.lastReplyUsd, isGuess: !hasPrice(model) });
  }
}

function newLines(path: string, offsets: Map<string, number>): string[] {
  const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  const from = Math.max(offsets.get(path) ?? 0, size - MAX_READ);
  if (size <= from) return [];
  const [bytes, file] = [Buffer.alloc(size - from), openSync(path, 'r')];
  try {
    readSync(file, bytes, 0, bytes.length, from);
  } finally {
    closeSync(file);
  }
  const whole = bytes.lastIndexOf(10) + 1;
  offsets.set(path, from + whole);
  return bytes.toString('utf8', 0, whole).split('\n');
}
