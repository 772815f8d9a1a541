import { join } from 'node:path';
import * as z from 'zod';
import type { Project } from '../project/project.js';
import { verdictsSchema } from '../review/verdicts.js';
import { draftSchema } from '../rules/rule.js';
import { readStored } from '../store/own-records.js';
import { completionSchema, contentsSchema } from './completion.js';

const texts = z.array(z.string()).default([]);

const fileChange = z.object({
  before: z.string().optional(),
  after: z.string().optional(),
  /** Something else changed the file between two of the task's calls. */
  isShared: z.boolean().optional(),
  /** Only commands that did not name it have changed it, so it may be a report that the tests write. */
  isByCommand: z.boolean().optional(),
});

/** What a task has recorded in one of its phases. */
const step = z.object({
  output: z.string().optional(),
  artifacts: texts,
  decisions: texts,
  /** The id of the question that it has put. */
  question: z.string().optional(),
  /** The hashes of what a person approved: the spec, and the artifacts and the plan. */
  approved: z.object({ spec: z.string(), rest: z.string() }).optional(),
  failures: z.number().default(0),
  /** For each of its reviewers, the hash of the code that it judged, and its objections. */
  judged: z.record(z.string(), z.object({ hash: z.string(), faults: texts })).default({}),
  isSkipped: z.boolean().optional(),
});
export type Step = z.infer<typeof step>;

const planVerdict = z.object({
  hash: z.string(),
  findings: z.array(z.object({ severity: z.enum(['block', 'fix', 'caution']), text: z.string() })),
  /** Whether the adversary has had its say. */
  isJudged: z.boolean(),
});
export type PlanVerdict = z.infer<typeof planVerdict>;

const changes = z.record(z.string(), fileChange);

/** More work on a task that had been accepted. It is judged by itself, so that it cannot lean on the earlier proof. */
const followUp = z.object({
  title: z.string(),
  type: z.string(),
  prompts: texts,
  /** The hash of the spec whose criteria have been met already. */
  spec: z.string(),
  /** How the task had ended. */
  outcome: z.string().optional(),
  /** What each earlier round changed, oldest first. */
  rounds: z.array(changes),
});
export type FollowUp = z.infer<typeof followUp>;

export const progressSchema = z.object({
  /** The workflow that the config chose when it began. */
  workflow: z.object({ name: z.string(), automatic: z.boolean() }).optional(),
  steps: z.record(z.string(), step).default({}),
  /** The last step that failed. Once it is stuck, a person decides. */
  failure: z.object({ phase: z.string(), reason: z.string(), isStuck: z.boolean() }).optional(),
  /** Those of its spec's tasks that the agent has marked completed. */
  ticked: texts,
  /** The files that looked most relevant when it began. */
  context: texts,
  /** The phase that it has been moved to. It is in an earlier one while it lacks what that needs. */
  phase: z.string().optional(),
  /** The session that works on it. */
  owner: z.string().optional(),
  files: texts,
  /** The hash of the spec that a person rejected. */
  rejected: z.string().optional(),
  /** What its own calls have changed, by path from the project's root: the contents that were there before, and are now. */
  changed: changes.default({}),
  /** Files whose mode alone it has changed. */
  modes: texts,
  /** In a run: files that its git commands have staged, and submodules that they have moved. */
  staged: z.array(z.string()).optional(),
  /** In a run: files that its calls have written or removed, and that `changed` lacks, such as ignored ones. */
  uncounted: z.array(z.string()).optional(),
  /** In a run: files that were left with uncommitted changes by a call that had git move the tree. */
  movedByGit: z.array(z.string()).optional(),
  /** The last checkpoint that `changed` includes. */
  counted: z.number().default(0),
  /** The commit that it began on. */
  base: z.string().optional(),
  /** The ref under which its changes are set aside. */
  aside: z.string().optional(),
  /** Kept while it is being landed, so that the next start can finish that after a crash. */
  result: completionSchema.optional(),
  /** When the landing began, and the commit, on no branch, that holds the files as the checks saw them. */
  landing: z
    .object({ since: z.number(), contents: contentsSchema.optional(), terms: z.string().optional() })
    .optional(),
  /** Files in which the person has allowed what the standards gate refused. */
  excused: texts,
  reads: texts,
  notes: z.array(z.object({ kind: z.string(), text: z.string() })).default([]),
  /** Failed verifications in a row, and what has been done about them since the last. */
  strikes: z.number().default(0),
  remedies: z.array(z.enum(['hypothesis', 'spec'])).default([]),
  failing: texts,
  /** Commands whose failure a person has waived for this task. */
  waived: texts,
  /** The checks whose advice the agent has had. What they still doubt is left for the person. */
  sentBack: texts,
  /** One of its calls has had git move the tree, which is not counted among its changes. */
  hasMovedTree: z.boolean().optional(),
  /** Other work has been merged into its worktree, so its files now begin as they are in this commit. */
  mergedWith: z.string().optional(),
  refusal: z.string().optional(),
  verdicts: verdictsSchema.prefault({}),
  /** Commands that are known to have passed on the code that it began with. */
  passedAtStart: texts,
  /** The check commands when it began, and the criteria that were in a spec of its and no longer are. */
  scripts: z.string().optional(),
  withdrawn: texts,
  /** Those of them that went after a failure. They wait for a person's word. */
  forfeited: texts,
  /** An edit has opened it, and neither the agent nor a person. */
  isOpenedByEdit: z.boolean().optional(),
  /** Its work began at the lowest level, so a higher one asks for no spec. */
  skipsPlanning: z.boolean().optional(),
  followUp: followUp.optional(),
  /** It was reopened while it was unverified: its changes then, and whether the person has now asked for tests. */
  doubted: z.object({ changed: changes, asksForTests: z.boolean() }).optional(),
  /** Its spec is a plan from claude's plan mode. */
  isPlanned: z.boolean().optional(),
  /** A person's words that its agent has yet to hear. */
  unheard: texts,
});
export type Progress = z.infer<typeof progressSchema>;

export const proposalSchema = draftSchema.extend({ id: z.string(), pattern: z.string().optional() });

/** What this machine knows of the workflow: a person's decisions, and the proof that wogi saw for itself. */
const ledger = z.object({
  /** The commands that wogi may run outside claude's permission prompts. */
  consented: texts,
  /** The words of that consent named claude's sandbox too. Those of release 0.1.0 did not. */
  leavesSandbox: z.boolean().optional(),
  /** Commands whose failure a person has accepted as older than the task. */
  accepted: texts,
  /** For each command, the hash of the code that it last passed on. */
  passes: z.record(z.string(), z.string()).default({}),
  tasks: z.record(z.string(), progressSchema).default({}),
  /** In the light process, the task that was finished last, which a follow-up reopens. */
  finished: z.object({ id: z.string(), at: z.number(), progress: progressSchema }).optional(),
  plans: z.record(z.string(), planVerdict).default({}),
  /** The conversation in which each task of a plan was finished. */
  conversations: z.record(z.string(), z.object({ id: z.string(), transcript: z.string() })).default({}),
  /** For each open finding, the hash of the code that it was made on. */
  stamps: z.record(z.string(), z.string()).default({}),
  /** Rules that wait for a person. `pattern` is the row of feedback that led to one. */
  proposals: z.array(proposalSchema).default([]),
});
export type Ledger = z.infer<typeof ledger>;

export const ledgerPath = ({ stateDir }: Project): string => join(stateDir, 'workflow.json');

export const readLedger = (project: Project): Ledger => readStored(ledgerPath(project), ledger) ?? ledger.parse({});

export const progressOf = ({ tasks }: Ledger, id: string): Progress =>
  (Object.hasOwn(tasks, id) && tasks[id]) || progressSchema.parse({});

export const stepOf = ({ steps }: Progress, id: string): Step =>
  (Object.hasOwn(steps, id) && steps[id]) || step.parse({});

export function changeStep(draft: Progress, id: string, fields: Partial<Step>): void {
  draft.steps[id] = { ...stepOf(draft, id), ...fields };
}
