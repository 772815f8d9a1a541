import * as z from 'zod';
import type { Restarter } from '../../claude/restart/restarter.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { RunControl } from '../run-control.js';
import { hookAnswer } from '../wire/answers.js';
import type { PreTool } from '../wire/payloads.js';

const asked = z.object({
  questions: z.array(z.object({ question: z.string(), options: z.array(z.object({ label: z.string() })).catch([]) })),
});

const refuse = ({ hook_event_name: event }: PreTool, reason: string): object =>
  event === 'PreToolUse'
    ? hookAnswer(event, '', { permissionDecision: 'deny', permissionDecisionReason: reason })
    : { decision: 'block', reason };

/** Calls that no gate objects to, and that may not run now: the work is halted, or they would wait for an absent person. */
export class RunRefusals {
  private isHalting = false;

  constructor(private readonly deps: { bus: EventBus; run: RunControl; restarter: Restarter }) {
    // A turn that a hook ends has no Stop. It is over once the calls that were already running are.
    deps.bus.subscribe(({ type }) => {
      if (type === 'prompt' || type === 'turn-ended' || type === 'restart') this.isHalting = false;
      if (type === 'tool-ended') this.endTurn();
    });
  }

  /** Refuses the call and ends the turn, if the work is halted. A restart lets subagents finish. */
  haltIfDue(payload: PreTool): object | undefined {
    const { run, restarter } = this.deps;
    const reason = run.whyHalted() ?? (restarter.isRestarting && !payload.agent_id && 'wogi is restarting claude.');
    if (!reason) return undefined;

    this.isHalting ||= !payload.agent_id;
    this.endTurn();
    return { ...refuse(payload, `${reason} This call did not run.`), continue: false, stopReason: reason };
  }

  async refuseIfItNeedsPerson(payload: PreTool): Promise<object | undefined> {
    const { bus, run } = this.deps;
    if (!bus.isUnattended) return undefined;
    if (payload.tool_name === 'EnterPlanMode')
      return refuse(payload, 'Nobody is here to approve a plan. Go on without plan mode.');
    if (payload.tool_name !== 'AskUserQuestion') return undefined;

    const answers: (string | undefined)[] = [];
    for (const { question, options } of asked.safeParse(payload.tool_input).data?.questions ?? [])
      answers.push(
        await run.ask(
          question,
          options.map(({ label }) => label),
        ),
      );
    return refuse(payload, answers.filter(Boolean).join('\n') || 'Nobody is here to answer.');
  }

  private endTurn(): void {
    const { bus } = this.deps;
    if (this.isHalting && bus.state.calls.every(({ agent }) => agent)) bus.emit({ type: 'turn-ended', cause: 'halt' });
  }
}
