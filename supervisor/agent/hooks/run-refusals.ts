import * as z from 'zod';
import type { Session } from '../../platform/session.js';
import type { Autopilot } from '../../run/autopilot.js';
import { hookAnswer } from './answers.js';
import type { PreTool } from './payloads.js';

const asked = z.object({
  questions: z.array(z.object({ question: z.string(), options: z.array(z.object({ label: z.string() })).catch([]) })),
});

const refuse = ({ hook_event_name: event }: PreTool, reason: string): object =>
  event === 'PreToolUse'
    ? hookAnswer(event, [], { permissionDecision: 'deny', permissionDecisionReason: reason })
    : { decision: 'block', reason };

/** Calls that no gate objects to, and that may not run now: the work is held, or they would wait for an absent person. */
export class RunRefusals {
  private isHalting = false;

  constructor(
    private readonly session: Session,
    private readonly autopilot: Autopilot,
  ) {
    // A turn that a hook ends has no Stop. It is over once the calls that were already running are.
    session.subscribe(({ type }) => {
      if (type === 'prompt' || type === 'turn-ended' || type === 'restart') this.isHalting = false;
      if (type === 'tool-ended') this.endTurn();
    });
  }

  held(payload: PreTool): object | undefined {
    const hold = [...this.session.holds.values()].find(({ holdsSubagents }) => holdsSubagents || !payload.agent_id);
    if (!hold) return undefined;
    this.isHalting ||= !payload.agent_id;
    this.endTurn();
    return { ...refuse(payload, `${hold.reason} This call did not run.`), continue: false, stopReason: hold.reason };
  }

  unattended(payload: PreTool): object | undefined {
    const agenda = this.session.isUnattended ? this.autopilot.run?.agenda : undefined;
    if (!agenda) return undefined;
    if (payload.tool_name === 'EnterPlanMode')
      return refuse(payload, 'Nobody is here to approve a plan. Go on without plan mode.');
    if (payload.tool_name !== 'AskUserQuestion') return undefined;
    const answers = asked.safeParse(payload.tool_input).data?.questions.map(({ question, options }) =>
      agenda.ask(
        question,
        options.map(({ label }) => label),
      ),
    );
    return refuse(payload, answers?.join('\n') || 'Nobody is here to answer.');
  }

  private endTurn(): void {
    if (this.isHalting && this.session.state.calls.every(({ agent }) => agent))
      this.session.emit({ type: 'turn-ended', cause: 'halt' });
  }
}
