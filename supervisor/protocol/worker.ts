import * as z from 'zod';
import { skipSchema, summarySchema } from '../../state/autonomy/summary.js';
import { eventSchema, workerViewSchema } from '../../state/session/events.js';
import { progressSchema } from '../../state/tasks/ledger.js';
import { questionSchema } from '../../state/tasks/questions.js';
import { candidateSchema } from './candidate.js';
import { taskChangeSchema } from './task-changes.js';

// All that passes between the scheduler and a worker. It is plain data, so that a worker can be on another machine.

const text = z.string();

export const bundleSchema = z.object({
  task: z.record(text, z.unknown()),
  progress: progressSchema,
  questions: z.array(questionSchema),
  /** Its spec and artifacts, and the project's set-up, as texts by their paths from the project's root. */
  files: z.record(text, text),
  /** What the person has agreed to in this repository. */
  consents: z.object({ consented: z.array(text), accepted: z.array(text), leavesSandbox: z.boolean().optional() }),
});
/** A task with all that belongs to it, on its way to a worker. */
export type TaskBundle = z.infer<typeof bundleSchema>;

export interface WorkerIdentity {
  name: string;
  taskId: string;
  /** Folders in which it may change nothing. */
  barred: string[];
  workspace?: { root: string; member: string };
}

export interface Job extends WorkerIdentity {
  folder: string;
  /** Absent when the worker goes on from the state that it has. */
  bundle?: TaskBundle;
}

const updatesSchema = z.object({
  changes: z.array(taskChangeSchema),
  /** Specs and artifacts, each with the text that the worker began from. */
  documents: z.array(z.object({ path: text, before: text.optional(), after: text })),
});
/** Only what a worker has changed, so that what the person has changed meanwhile stays. */
export type WorkerUpdates = z.infer<typeof updatesSchema>;

export const reportSchema = z.discriminatedUnion('type', [
  /** Shows that the worker is still there. The figures are totals for this job. */
  workerViewSchema
    .pick({ session: true, phase: true, state: true })
    .extend({ type: z.literal('alive'), costUsd: z.number(), turns: z.number() }),
  z.object({
    type: z.literal('event'),
    event: eventSchema.and(z.object({ at: z.number(), session: text })),
  }),
  z.object({ type: z.literal('finished'), candidate: candidateSchema, updates: updatesSchema }),
  z.object({
    type: z.literal('ended'),
    ending: summarySchema.pick({ endReason: true, detail: true, exitCode: true }),
    skip: skipSchema.optional(),
    updates: updatesSchema.optional(),
  }),
]);
export type Report = z.infer<typeof reportSchema>;

export type Order = 'pause' | 'resume' | 'stop';

/** A job's reports are numbered from 1, so that one which comes twice counts once. Resolves when it has been stored. */
export type SendReport = (number: number, report: Report) => Promise<void>;

/** Starts a worker, and returns what gives it orders. Its last report is `ended`. */
export type StartWorker = (job: Job, send: SendReport) => (order: Order) => void;
