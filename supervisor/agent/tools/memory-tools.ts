import { readEntries } from '../../../state/memory/entries.js';
import { describeEntry, recall } from '../../../state/memory/recall.js';
import { propose } from '../../knowledge/lessons/proposals.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';
import type { Routing } from '../../tasks/current/routing.js';
import type { ReviewDeps } from '../../verify/review/code-review.js';
import { reviewCode } from '../../verify/review/code-review.js';
import { subjectOf } from '../../verify/review/subject.js';
import { type AgentTool, type MakeTool, wordList, words } from './tool.js';

/** The tools for what the project knows, and for adding to it. */
export function memoryTools(
  tool: MakeTool,
  deps: ReviewDeps & { current: CurrentTask; routing: Routing },
): AgentTool[] {
  const { project, tasks, current, routing } = deps;
  return [
    tool(
      'recall',
      "Searches the project's rules, notes, past requests and findings.",
      { words },
      (input) =>
        recall(readEntries(project), input.words, 8).map(describeEntry).join('\n') ||
        'Nothing is remembered about that.',
    ),
    tool(
      'rule_propose',
      'Proposes a project rule, or an update of one. Only the person can add it.',
      {
        text: words,
        reason: words.optional(),
        exceptions: words.optional(),
        forbid: words.optional().describe('A regular expression that no added line may match'),
        in: wordList.optional().describe('Globs'),
      },
      async ({ in: globs = [], ...draft }) => {
        routing.markRouted();
        return `Proposed as ${await propose(tasks, { ...draft, globs, source: 'the agent' })}. The person can add it with F4.`;
      },
    ),
    tool(
      'review',
      'Has independent reviewers go over the current change. Use it when the person asks.',
      { base: words.optional() },
      async ({ base }, signal) => {
        routing.markRouted();
        const subject = await subjectOf(project, deps.checkpointer.history.shadow, current.state, base);
        const { report, path } = await reviewCode(deps, subject, signal);
        return `${report}\n\nArchived as ${path}.`;
      },
    ),
  ];
}
