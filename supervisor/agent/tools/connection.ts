import { WORKFLOW_OFF, workflowOffText } from '../../../state/session/workflow-off.js';
import type { Clock } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';

/** Claude itself waits up to 5 s for the tools as it starts. */
const PATIENCE_MS = 8000;

export const NO_TOOLS = `claude has not taken wogi's tools. "wogi doctor" looks for the cause.`;

/** Claude drops an MCP server in silence. This notices that, so that nobody believes in a workflow that is off. */
export class ToolConnection {
  private isMade = false;

  constructor(private readonly deps: { bus: EventBus; clock: Clock }) {
    const { bus, clock } = deps;
    bus.once('gates-on', () => clock.after(PATIENCE_MS, () => this.requireMade()));
    bus.once('turn-ended', () => this.requireMade());
  }

  get isConnected(): boolean {
    return this.isMade;
  }

  noteRequest(): void {
    this.isMade = true;
    this.deps.bus.condition(WORKFLOW_OFF, undefined);
  }

  private requireMade(): void {
    if (!this.isMade) this.deps.bus.condition(WORKFLOW_OFF, workflowOffText(NO_TOOLS));
  }
}
