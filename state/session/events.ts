import * as z from 'zod';
import { skipSchema, summarySchema } from '../autonomy/summary.js';
import { GATE_MODES } from '../config/gate-mode.js';
import { grantSchema, pinSchema } from '../review/grants.js';
import { completionSchema } from '../tasks/completion.js';
import { todoSchema } from '../tasks/todo.js';
import { positionSchema } from './position.js';

export const modeSchema = z.object({ name: z.enum(['guard', 'workflow', 'follow']), framework: z.string().optional() });

const verdictSchema = z.object({
  gate: z.string(),
  decision: z.enum(['warn', 'ask', 'deny']),
  target: z.string(),
  reason: z.string(),
  /** The way forward. */
  next: z.string(),
  /** The findings that a grant would have to cover. */
  findings: z.array(z.string()).optional(),
});
export type Verdict = z.infer<typeof verdictSchema>;

export const weakenedSchema = z.array(z.object({ gate: z.string(), mode: z.enum(GATE_MODES) }));

const event = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.object({ type: z.literal(type), ...shape });

const text = z.string();
const agent = text.optional();

const restartCause = z.enum(['key', 'crash', 'task', 'context', 'model', 'budget', 'hang', 'framework']);
export type RestartCause = z.infer<typeof restartCause>;

const briefingPart = z.object({ label: text, items: z.array(text) });
export type BriefingPart = z.infer<typeof briefingPart>;

/** An autonomous run, as the panes and `wogi status` show it. */
export const runViewSchema = z.object({
  runId: text,
  state: z.enum(['running', 'paused']),
  completed: z.number(),
  left: z.number(),
  costUsd: z.number(),
  budget: z.object({ costUsd: z.number(), minutes: z.number(), turns: z.number() }),
  /** What it is waiting for, and until when. */
  waitsFor: text.optional(),
  until: z.number().optional(),
});
export type RunView = z.infer<typeof runViewSchema>;

export const workerViewSchema = z.object({
  name: text,
  taskId: text,
  title: text,
  member: text.optional(),
  /** Its session's id, for `--session`. */
  session: text.optional(),
  phase: text.optional(),
  state: z.enum(['starting', 'idle', 'working', 'waiting', 'paused', 'landing', 'checking']),
});
export type WorkerView = z.infer<typeof workerViewSchema>;

/** Everything that the supervisor tells its clients. The journal is this stream on disk. */
export const eventSchema = z.discriminatedUnion('type', [
  event('session-started', { pid: z.number(), cwd: text }),
  event('session-ended', { exitCode: z.number() }),
  event('settings', { mode: modeSchema, weakened: weakenedSchema }),
  event('conversation', { id: text, source: text }),
  event('prompt', { typed: z.boolean(), text }),
  event('turn-ended', { cause: z.enum(['stop', 'interrupt', 'error', 'halt']), background: z.number().optional() }),
  /** In headless mode, which has no pane to show it. */
  event('reply', { text }),
  event('tool-started', { call: text, tool: text, target: text, agent }),
  event('tool-ended', { call: text }),
  event('subagent-started', { agent: text, name: text }),
  event('subagent-ended', { agent: text }),
  event('claude-status', { status: z.enum(['idle', 'working', 'waiting']), on: text.optional() }),
  event('todos', { agent, todos: z.array(todoSchema) }),
  event('todos-unavailable', { cause: text }),
  event('position', { position: positionSchema }),
  event('phase', { phase: text, task: text.optional() }),
  event('proof', { command: text, passed: z.boolean(), code: text }),
  event('note', { kind: text, text }),
  event('waiting', { title: text }),
  event('verdict', { verdict: verdictSchema, tool: text.optional(), agent }),
  event('grant', { grant: grantSchema, liftsPin: z.boolean() }),
  event('pin', { pin: pinSchema }),
  event('allow-once', { target: text, until: z.number() }),
  event('allow-once-used', { target: text, gates: z.array(text).optional() }),
  event('gates-off', { cause: text }),
  event('gates-on', {}),
  event('dialog-waiting', { dialog: text.optional(), accept: text.optional() }),
  event('dialog-answered', { dialog: text, answer: text }),
  /** A change to a guarded file that wogi allowed or made, so that another wogi in the project does not put it back. */
  event('guarded-write', { path: text }),
  event('checkpoint', { id: text, call: text, changes: text, files: z.array(text).optional() }),
  event('undo', { id: text, undone: text, files: z.array(text) }),
  event('restart', { cause: restartCause, isNewProcess: z.boolean(), detail: text.optional(), model: text.optional() }),
  event('restart-offer', { cause: z.enum(['task', 'context']).optional() }),
  event('handoff', { characters: z.number(), arrived: z.boolean() }),
  event('briefing', { parts: z.array(briefingPart) }),
  event('run-started', { runId: text, trigger: text, budgets: text }),
  event('run-paused', { by: text }),
  event('run-resumed', { by: text }),
  event('run-waits', { on: text, until: z.number() }),
  event('run-view', { view: runViewSchema }),
  event('run-ended', { summary: summarySchema, path: text.optional() }),
  event('task-started', { taskId: text, title: text, model: text.optional() }),
  event('task-completed', completionSchema.shape),
  /** In the light process, what wogi says of the work when a turn has ended. */
  event('turn-verdict', {
    taskId: text,
    state: z.enum(['done', 'unverified', 'failing', 'open', 'checking', 'unchanged']),
    text,
  }),
  event('task-skipped', skipSchema.shape),
  event('question', { id: text, text, taskId: text.optional() }),
  event('reviewer-started', { reviewer: text, model: text.optional() }),
  event('reviewer-ended', { reviewer: text, costUsd: z.number(), fault: text.optional() }),
  event('judgement', { reviewer: text, taskId: text, hash: text, outcome: text }),
  /** What has been used since the last such event: for each gate its passes and milliseconds, and for the task the rest. */
  event('usage', {
    gates: z.record(z.string(), z.tuple([z.number(), z.number()])),
    task: z.object({ id: text, ms: z.number(), costUsd: z.number() }).optional(),
  }),
  event('plan-confirmed', { taskId: text, runs: z.boolean() }),
  event('workers', { workers: z.array(workerViewSchema) }),
  event('strike', { taskId: text, checks: z.array(text) }),
  event('clock-jumped', { ms: z.number() }),
  event('notice', { level: z.enum(['info', 'warn']), source: text, text }),
  /** A lasting condition, shown until the same topic comes without text. */
  event('condition', { topic: text, text: text.optional() }),
]);
export type Event = z.infer<typeof eventSchema>;

export type StampedEvent = Event & { at: number; session: string; worker?: string };

/** Events that only keep the panes current. They are not journaled. */
export const TRANSIENT = new Set<Event['type']>([
  'briefing',
  'claude-status',
  'restart-offer',
  'run-view',
  'workers',
  'dialog-waiting',
  'position',
  'tool-ended',
  'todos-unavailable',
]);
