import type { Project } from '../project/project.js';
import { eventsOfType } from './journal.js';

export interface Stats {
  /** The noisiest first. */
  gates: { gate: string; passes: number; warnings: number; blocks: number; overrides: number; ms: number }[];
  tasks: { id: string; ms: number; costUsd: number; strikes: number; restarts: number }[];
}

const sum = (one: number, other: number): number => Number((one + other).toFixed(8));

/** How the gates and the tasks have done, as far back as the journal goes. */
export function readStats(project: Project): Stats {
  const gates = new Map<string, Stats['gates'][number]>();
  const tasks = new Map<string, Stats['tasks'][number]>();
  const current = new Map<string, string | undefined>();
  const lastUsed = new Map<string, number>();
  const rowIn = <T>(rows: Map<string, T>, key: string, empty: T): T =>
    rows.get(key) ?? rows.set(key, empty).get(key) ?? empty;
  const gate = (id: string): Stats['gates'][number] =>
    rowIn(gates, id, { gate: id, passes: 0, warnings: 0, blocks: 0, overrides: 0, ms: 0 });
  const task = (id: string): Stats['tasks'][number] =>
    rowIn(tasks, id, { id, ms: 0, costUsd: 0, strikes: 0, restarts: 0 });
  for (const event of eventsOfType(project, [
    'usage',
    'verdict',
    'allow-once-used',
    'grant',
    'strike',
    'phase',
    'restart',
  ])) {
    const working = current.get(event.session);
    if (event.type === 'verdict')
      gate(event.verdict.gate)[event.verdict.decision === 'warn' ? 'warnings' : 'blocks'] += 1;
    if (event.type === 'grant') gate('deferral').overrides += 1;
    if (event.type === 'allow-once-used') for (const id of event.gates ?? []) gate(id).overrides += 1;
    if (event.type === 'strike') task(event.taskId).strikes += 1;
    if (event.type === 'phase') current.set(event.session, event.phase === 'idle' ? undefined : event.task);
    if (event.type === 'restart' && event.cause !== 'task' && working) task(working).restarts += 1;
    if (event.type !== 'usage') continue;
    for (const [id, [passes, ms]] of Object.entries(event.gates)) {
      gate(id).passes += passes;
      gate(id).ms = sum(gate(id).ms, ms);
    }
    if (!event.task) continue;
    const { id, ms, costUsd } = event.task;
    Object.assign(task(id), { ms: task(id).ms + ms, costUsd: sum(task(id).costUsd, costUsd) });
    lastUsed.set(id, Math.max(event.at, lastUsed.get(id) ?? 0));
  }
  const noise = ({ blocks, warnings, overrides }: Stats['gates'][number]): number => blocks + warnings + 3 * overrides;
  return {
    gates: [...gates.values()].sort((a, b) => noise(b) - noise(a)),
    tasks: [...tasks.values()].sort((a, b) => (lastUsed.get(a.id) ?? 0) - (lastUsed.get(b.id) ?? 0)),
  };
}
