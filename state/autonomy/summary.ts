import { join } from 'node:path';
import * as z from 'zod';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import type { Completion } from '../tasks/completion.js';
import { completionSchema, leftFiles } from '../tasks/completion.js';
import { describeProof } from '../tasks/describe-proof.js';
import { count, dollars, duration, list } from '../text/phrases.js';
import { oneLine } from '../text/printable.js';
import { maskedJson } from '../text/secrets.js';
import { keptSchema } from './kept.js';

const text = z.string();
const task = { taskId: text, title: text };

export const skipSchema = z.object({
  ...task,
  cause: z.enum([
    'question',
    'approval',
    'dependency',
    'blocked',
    'permissions',
    'budget',
    'no-progress',
    'unfinished',
  ]),
  reason: text,
  blockingQuestionId: text.optional(),
  skippedAt: text,
  /** Where its changes were set aside. */
  ref: text.optional(),
  /** A worker's changes are in this folder, and only those that have been committed are in `ref` too. */
  worktree: text.optional(),
  left: leftFiles,
});
export type Skip = z.infer<typeof skipSchema>;

/** WogiFlow's fields, and more. Of the reasons for ending, the first three are its own. */
export const summarySchema = z.object({
  runId: text,
  startedAt: text,
  endedAt: text,
  trigger: text,
  completed: z.array(completionSchema),
  skippedTasks: z.array(skipSchema),
  queuedQuestions: z.array(z.object({ id: text, text, taskId: text.optional(), answer: text.optional() })),
  decisions: z.array(z.object({ text, taskId: text.optional() })),
  blocks: z.array(z.object({ gate: text, target: text, reason: text, taskId: text.optional() })),
  kept: z.array(keptSchema).optional(),
  costUsd: z.number(),
  turns: z.number(),
  restarts: z.number(),
  endReason: z.enum(['queue-drained', 'user-interrupt', 'fatal-error', 'needs-person', 'budget', 'no-progress']),
  detail: text,
  exitCode: z.number(),
});
export type Summary = z.infer<typeof summarySchema>;
export type Ending = Pick<Summary, 'endReason' | 'detail' | 'exitCode'>;

/** Outside the workflow nothing is written into the project. Returns the file's path. */
export async function writeSummary(project: Project, summary: Summary, isShared: boolean): Promise<string> {
  const folder = isShared ? join(project.root, '.workflow/state') : join(project.stateDir, 'summaries');
  const path = join(folder, `autonomous-run-summary-${summary.runId}.json`);
  await updateFile(project, path, () => `${maskedJson(summary, 2)}\n`);
  return path;
}

export const headline = ({ completed, skippedTasks, costUsd, startedAt, endedAt }: Summary): string =>
  `${completed.length} completed, ${skippedTasks.length} not, in ${duration(Date.parse(endedAt) - Date.parse(startedAt))}, for ${dollars(costUsd)}`;

/** A todo outside the workflow has had no check, and so gets no tick. */
const markOf = ({ unverified, proof }: Completion): string =>
  unverified.length > 0 ? '?' : proof.checks.length > 0 ? '✓' : '–';

function whereChangesAre({ worktree, ref }: Skip): string | undefined {
  if (worktree) return `its worktree is kept, in ${worktree}`;
  return ref && `its changes are set aside in ${ref}`;
}

export function describeSummary(summary: Summary): string[] {
  const section = (title: string, lines: string[]): string[] => (lines.length > 0 ? ['', title, ...lines] : []);
  const under = (...lines: (string | false | undefined)[]): string[] =>
    lines.flatMap((line) => (line ? `    ${oneLine(line)}` : []));
  const leftOut = ({ left: files }: Completion | Skip): string[] =>
    [...new Set(files.map(({ why }) => why))].map(
      (why) => `left in place (${why}): ${list(files.flatMap((file) => (file.why === why ? file.path : [])))}`,
    );
  const gates = summary.blocks.map(({ gate }) => gate);
  return [
    summary.detail,
    `${headline(summary)}; ${count(summary.turns, 'turn')}.`,
    ...section(
      'Completed',
      summary.completed.flatMap((done) => [
        `  ${markOf(done)} ${oneLine(`${done.taskId} ${done.title}`)}`,
        ...under(
          ...describeProof(done),
          done.commit && `commit ${done.commit.slice(0, 8)}`,
          done.commitFault && `not committed: ${done.commitFault}`,
          done.proof.code !== '' && done.files.length === 0 && 'it changed no file',
          ...done.flags,
          ...leftOut(done),
          done.uncommitted && `uncommitted changes were present, and are not in the commit: ${list(done.uncommitted)}`,
        ),
      ]),
    ),
    ...section(
      'Not completed',
      summary.skippedTasks.flatMap((skip) => [
        `  ✗ ${oneLine(`${skip.taskId} ${skip.title}`)}`,
        ...under(skip.reason, whereChangesAre(skip), ...leftOut(skip)),
      ]),
    ),
    ...section(
      'Made by a worker, not committed, and kept',
      (summary.kept ?? []).flatMap(({ taskId, folder, files, refs }) => [
        `  ${oneLine(taskId)}`,
        ...under(files.length > 0 && `${list(files)}, in ${folder}`, refs.length > 0 && `in git: ${list(refs)}`),
      ]),
    ),
    ...section(
      'Questions',
      summary.queuedQuestions.map(
        (question) =>
          `  ${oneLine(`${question.id} ${question.text}${question.answer ? ` → ${question.answer}` : ''}`)}`,
      ),
    ),
    ...section(
      'Decided without you',
      summary.decisions.map((decision) => `  ${oneLine(`${decision.taskId ?? ''} ${decision.text}`)}`),
    ),
    ...section(
      'Blocks',
      [...new Set(gates)].map((gate) => `  ${gate}: ${gates.filter((other) => other === gate).length}`),
    ),
  ];
}

/** Why a task cannot be worked on now. */
export type Obstacle = Pick<Skip, 'cause' | 'reason' | 'blockingQuestionId'>;
