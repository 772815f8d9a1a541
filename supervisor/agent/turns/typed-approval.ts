import * as z from 'zod';
import { asksForApproval, lastQuestion, makesOffer } from '../../../gates/prompts/reply.js';
import { yesIn } from '../../../gates/prompts/yes.js';
import { slot } from '../../../state/store/slot.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { isAlike } from '../../../state/text/words.js';
import type { LearningDeps } from '../../knowledge/lessons/proposals.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Settlement, Waiting } from '../../protocol/decisions.js';
import { settlementSchema } from '../../protocol/decisions.js';
import { settle } from '../../tasks/approvals/settle.js';
import { waitingFor } from '../../tasks/approvals/waiting.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';

export interface TypedApprovalDeps extends LearningDeps {
  bus: EventBus;
  current: CurrentTask;
}

/** What a yes would settle. It is stored, since the person may answer in a resumed conversation. */
const offered = slot('put-to-person', z.object({ conversation: z.string(), settlement: settlementSchema }));

/** These vouch for something, or outlast the task, so "ok" is not enough. */
const NEED_A_YES: readonly Waiting['kind'][] = ['unverified', 'rule', 'work'];

const keyOf = ({ id, version }: Pick<Waiting, 'id' | 'version'>): string => `${id} ${version}`;

/** Lets a typed yes settle the one thing that has just been put to the person. Where it could mean something else, it settles nothing. */
export class TypedApproval {
  /** What was waiting already when the person last spoke. */
  private earlier: string[] = [];
  /** The tasks and questions that this session has put to them. Another wogi's are not on their screen. */
  private readonly own = new Set<string>();

  constructor(private readonly deps: TypedApprovalDeps) {
    deps.bus.subscribe((event) => {
      if (event.type === 'task-completed') this.own.add(event.taskId);
      if (event.type === 'question') this.own.add(event.id);
    });
  }

  /** The agent's turn has ended with these words. */
  noteReply(reply: string): void {
    const { project, bus } = this.deps;
    const { conversation } = bus.state;
    const settlement = bus.isUnattended ? undefined : this.settlementAfter(reply);
    if (settlement && conversation) offered.write(project, { conversation, settlement });
    else this.takeOffered();
  }

  /** Returns what was done, in words for the person. */
  async onPrompt(typed: string): Promise<string | undefined> {
    const [settlement, yes] = [this.takeOffered(), yesIn(typed)];
    this.earlier = this.waiting().map(keyOf);
    if (!settlement || !yes || !this.earlier.includes(keyOf(settlement))) return undefined;
    return yes === 'yes' || !NEED_A_YES.includes(settlement.kind) ? settle(this.deps, settlement) : undefined;
  }

  private waiting(): Waiting[] {
    return waitingFor(this.deps.project, this.deps.config.settings).filter(({ isQuiet }) => !isQuiet);
  }

  private takeOffered(): Settlement | undefined {
    const { project, bus } = this.deps;
    const stored = offered.read(project);
    if (!stored || stored.conversation !== bus.state.conversation) return undefined;
    offered.clear(project);
    return stored.settlement;
  }

  private settlementAfter(reply: string): Settlement | undefined {
    const [item, ...others] = this.justPut(reply);
    // A reviewer's objections are shown only where they can be read in full.
    if (!item || others.length > 0 || item.isContested || !isMeantAfter(reply, item)) return undefined;

    const { id, kind, version, actions } = item;
    if (kind !== 'question') return actions.includes('approve') ? { id, kind, version, action: 'approve' } : undefined;

    // A yes chooses nothing among other options.
    const options = readQuestions(this.deps.project).find((question) => question.id === id)?.options ?? [];
    const text = options.length === 0 ? 'Yes' : options.find((option) => /^yes\b/i.test(option));
    return text === undefined ? undefined : { id, kind, version, action: 'answer', text };
  }

  /** What has come up in this turn, or else the current task's spec, if the agent asks for its approval again. */
  private justPut(reply: string): Waiting[] {
    const taskId = this.deps.current.state?.id;
    const own = this.waiting().filter(({ id, kind }) => id === taskId || this.own.has(id) || kind === 'rule');
    const fresh = own.filter((item) => !this.earlier.includes(keyOf(item)));
    if (fresh.length > 0 || !asksForApproval(lastQuestion(reply) ?? '')) return fresh;
    return own.filter(({ kind }) => kind === 'spec');
  }
}

/** Whether a yes to this reply is one to the item, and not to something else that the agent has asked or offered. */
function isMeantAfter(reply: string, { kind, title }: Waiting): boolean {
  const question = lastQuestion(reply);
  switch (kind) {
    case 'unverified':
      return question === undefined && !makesOffer(reply);
    case 'rule':
      return /\brule\b/i.test(question ?? reply) && (question !== undefined || !makesOffer(reply));
    case 'question':
      return question === undefined ? !makesOffer(reply) : isAlike(question, title, 0.5);
    default:
      return question === undefined || asksForApproval(question);
  }
}
