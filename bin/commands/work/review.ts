import { describeFinding } from '../../../state/review/findings.js';
import { readTasks } from '../../../state/tasks/queue.js';
import { count } from '../../../state/text/phrases.js';
import { reopenDeferred } from '../../../supervisor/tasks/queue/triage.js';
import { readTaskState } from '../../../supervisor/tasks/state/read-state.js';
import { reviewCode } from '../../../supervisor/verify/review/code-review.js';
import { subjectOf } from '../../../supervisor/verify/review/subject.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { textFlag } from '../flags.js';
import { requireOwnProject } from '../sessions.js';
import { withReviewers } from '../with-reviewers.js';

const NEXT = '"wogi triage", or F4 in wogi, decides what becomes of them.';

export async function run(input: CommandInput): Promise<CommandResult> {
  const { project } = input;
  requireOwnProject(project);
  if (input.flags.pending) {
    const findings = (await reopenDeferred(project)).map((finding) => ({ ...finding, status: 'open' }));
    const lines = [
      `${count(findings.length, 'deferred finding')}, now open again:`,
      ...findings.map((finding) => `- ${describeFinding(finding)}`),
      NEXT,
    ];
    return { data: { findings }, text: findings.length > 0 ? lines.join('\n') : 'No finding is deferred.' };
  }
  const task = readTasks(project).findLast(({ list }) => list === 'inProgress');
  const { report, ...review } = await withReviewers(project, async (parts, signal) => {
    const subject = await subjectOf(
      project,
      parts.checkpointer.history.shadow,
      task && readTaskState(project, task.id),
      textFlag(input, 'base'),
    );
    return reviewCode(parts, subject, signal);
  });
  return {
    data: review,
    text: `${report}\n\nArchived as ${review.path}.${review.findings.length > 0 ? ` ${NEXT}` : ''}`,
    exitCode: review.isComplete ? 0 : 1,
  };
}
