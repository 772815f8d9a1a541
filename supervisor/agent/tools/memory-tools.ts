import { readEntries } from '../../../state/memory/entries.js';
import { describeEntry, recall } from '../../../state/memory/recall.js';
import { propose } from '../../knowledge/lessons/proposals.js';
import type { CurrentTask } from '../../tasks/current-task.js';
import { type ReviewParts, reviewCode } from '../../verify/review/code-review.js';
import { subjectOf } from '../../verify/review/subject.js';
import { type AgentTool, type MakeTool, wordList, words } from './tool.js';

/** The tools for what the project knows, and for adding to it. */
export function memoryTools(tool: MakeTool, driver: CurrentTask, parts: ReviewParts): AgentTool[] {
  const { project } = driver.session;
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
      ({ in: globs = [], ...draft }) => {
        driver.isRouted = true;
        return `Proposed as ${propose(project, { ...draft, globs, source: 'the agent' })}. The person can add it with F4.`;
      },
    ),
    tool(
      'review',
      'Has independent reviewers go over the current change. Use it when the person asks.',
      { base: words.optional() },
      async ({ base }, signal) => {
        driver.isRouted = true;
        const subject = await subjectOf(project, parts.checkpointer.history.shadow, driver.standing, base);
        const { report, path } = await reviewCode(parts, subject, signal);
        return `${report}\n\nArchived as ${path}.`;
      },
    ),
  ];
}
