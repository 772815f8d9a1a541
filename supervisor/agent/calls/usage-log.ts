import type { Judgement } from '../../../gates/chain.js';
import type { Meter } from '../../claude/cost/meter.js';
import type { EventBus } from '../../platform/event-bus.js';

/** Adds up what is too frequent to journal one by one, and journals it at each turn's end and each change of task. */
export class UsageLog {
  private gates: Record<string, [passes: number, ms: number]> = {};
  private task: { id: string; since: number | undefined; costUsd: number } | undefined;

  constructor(
    private readonly bus: EventBus,
    private readonly meter: Meter,
  ) {
    bus.subscribe((event) => {
      if (event.type === 'phase') this.flush(event.phase === 'idle' ? undefined : event.task);
      if (event.type === 'turn-ended' || event.type === 'prompt' || event.type === 'restart') this.flush();
    });
  }

  add(judgements: readonly Judgement[]): void {
    for (const { gate, verdict, ms } of judgements) {
      const [passes, time] = this.gates[gate] ?? [0, 0];
      this.gates[gate] = [passes + (verdict ? 0 : 1), Math.round((time + ms) * 1000) / 1000];
    }
  }

  /** A task's time runs only while claude works. `next` is the task from now on. */
  flush(...next: [id?: string]): void {
    const { bus, meter, gates, task } = this;
    const id = next.length > 0 ? next[0] : task?.id;
    meter.read();
    const [now, { costUsd }] = [performance.now(), meter];
    const used = task && { id: task.id, ms: Math.round(now - (task.since ?? now)), costUsd: costUsd - task.costUsd };
    this.gates = {};
    this.task = id === undefined ? undefined : { id, since: bus.state.status === 'working' ? now : undefined, costUsd };
    if (Object.keys(gates).length > 0 || used?.ms || used?.costUsd || id !== task?.id)
      bus.emit({ type: 'usage', gates, task: used });
  }
}
