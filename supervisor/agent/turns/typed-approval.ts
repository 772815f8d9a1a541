import { askedIn } from '../../../gates/prompts/reply.js';
import { yesIn } from '../../../gates/prompts/yes.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { resumesConversation } from '../../claude/launch/arguments.js';
import type { Launch } from '../../claude/launch/launch.js';
import type { LearningDeps } from '../../knowledge/lessons/proposals.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Settlement, Waiting } from '../../protocol/decisions.js';
import { settle } from '../../tasks/approvals/settle.js';
import { waitingFor } from '../../tasks/approvals/waiting.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';

export interface TypedApprovalDeps extends LearningDeps {
  launch: Launch;
  bus: EventBus;
  current: CurrentTask;
}

/** These vouch for something, or outlast the task, so "ok" is not enough. */
const NEED_A_YES: readonly Waiting['kind'][] = ['unverified', 'rule', 'work'];

const keyOf = ({ id, version }: Waiting): string => `${id} ${version}`;

/** Lets a typed yes settle the one thing that has just been put to the person. Where it could mean something else, it settles nothing. */
export class TypedApproval {
  /** What was waiting already when the person last spoke. */
  private earlier: string[] | undefined;
  private reply: string | undefined;

  constructor(private readonly deps: TypedApprovalDeps) {
    // What was put to the person in a resumed conversation is still on their screen.
    if (resumesConversation(deps.launch.args)) this.reply = '';
  }

  noteReply(reply: string): void {
    this.reply = reply;
  }

  /** Returns what was done, in words for the person. */
  async onPrompt(typed: string): Promise<string | undefined> {
    const { project, config } = this.deps;
    const waiting = waitingFor(project, config.settings).filter(({ isQuiet }) => !isQuiet);
    const settlement = this.settlementBy(typed, waiting);
    this.earlier = waiting.map(keyOf);
    this.reply = undefined;
    return settlement && settle(this.deps, settlement);
  }

  private settlementBy(typed: string, waiting: Waiting[]): Settlement | undefined {
    const yes = yesIn(typed);
    if (!yes || this.reply === undefined) return undefined;

    const asked = askedIn(this.reply);
    const [item, ...others] = this.justPut(waiting, asked);
    // Objections, and what a waiver lets through, are shown only where they can be read in full.
    if (!item || others.length > 0 || item.isContested || item.kind === 'check') return undefined;
    if (item.kind === 'question') return this.answer(item);

    const isMeant = item.kind === 'unverified' ? asked === 'nothing' : asked !== 'other';
    const isEnough = yes === 'yes' || !NEED_A_YES.includes(item.kind);
    return isMeant && isEnough && item.actions.includes('approve') ? { ...item, action: 'approve' } : undefined;
  }

  /** What has come up in the last turn, or else the current task's approval, if the agent has asked for that again. */
  private justPut(waiting: Waiting[], asked: ReturnType<typeof askedIn>): Waiting[] {
    const { earlier } = this;
    const fresh = earlier ? waiting.filter((item) => !earlier.includes(keyOf(item))) : [];
    if (fresh.length > 0 || (earlier && asked !== 'approval')) return fresh;
    return waiting.filter(({ id, kind }) => id === this.deps.current.state?.id && kind === 'spec');
  }

  /** A yes chooses nothing among other options. */
  private answer(item: Waiting): Settlement | undefined {
    const options = readQuestions(this.deps.project).find(({ id }) => id === item.id)?.options ?? [];
    const text = options.length === 0 ? 'Yes' : options.find((option) => /^yes\b/i.test(option));
    return text === undefined ? undefined : { ...item, action: 'answer', text };
  }
}
