import { field } from '../../../state/files/fields.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { ApprovedPlanDeps } from '../../tasks/current/approved-plan.js';
import { takePlanAsSpec } from '../../tasks/current/approved-plan.js';
import type { Instructions } from '../context/instructions.js';
import type { PostTool, PreTool } from '../wire/payloads.js';
import type { TurnEnd } from './turn-end.js';

export interface PlanModeDeps extends ApprovedPlanDeps {
  bus: EventBus;
  inbox: Inbox;
  instructions: Instructions;
  turnEnd: TurnEnd;
}

/** A plan that claude has put to the person. */
interface Proposal {
  input: Record<string, unknown>;
  /** The person has pressed a key since. The agent can send a hook, and cannot do that. */
  hasInput: boolean;
  isContextCleared: boolean;
}

/** Follows claude's plan mode, and hands the plan that the person approves there to its task. */
export class PlanMode {
  private proposal: Proposal | undefined;

  constructor(private readonly deps: PlanModeDeps) {
    deps.bus.subscribe((event) => {
      if (event.type === 'prompt') this.proposal = undefined;
      if (event.type === 'conversation' && event.source === 'clear' && this.proposal)
        this.proposal.isContextCleared = true;
    });
  }

  noteInput(): void {
    if (this.proposal) this.proposal.hasInput = true;
  }

  /** To "approve and clear the context" no hook is sent. It shows in a fresh context that works with no prompt. */
  async beforeCall({ tool_name: tool, tool_input: input, agent_id: agent }: PreTool): Promise<void> {
    const { proposal } = this;
    if (agent) return;

    if (proposal?.isContextCleared) {
      // The person may have edited the file.
      const { planFilePath: path, plan } = proposal.input;
      await this.approve(proposal, (typeof path === 'string' && realDisk.text(path)) || plan);
    }
    if (tool === 'ExitPlanMode') this.proposal = { input, hasInput: false, isContextCleared: false };
  }

  async afterCall(payload: PostTool): Promise<void> {
    const { proposal } = this;
    const isApproval = payload.tool_name === 'ExitPlanMode' && payload.hook_event_name === 'PostToolUse';
    if (proposal && isApproval && !payload.agent_id)
      await this.approve(proposal, field(payload.tool_response, 'plan') ?? proposal.input.plan);
  }

  private async approve({ hasInput }: Proposal, plan: unknown): Promise<void> {
    const { bus, inbox, instructions, turnEnd } = this.deps;
    this.proposal = undefined;
    if (typeof plan !== 'string' || !plan.trim()) return;

    await turnEnd.stopChecks();
    await bus.tolerateAsync('plan', () => takePlanAsSpec(this.deps, plan, hasInput));
    for (const text of instructions.take()) inbox.tell(text);
  }
}
