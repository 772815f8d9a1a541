import * as z from 'zod';
import { describeFiles, rankFiles } from '../../knowledge/code/context.js';
import type { PhaseDeps } from '../../tasks/phases/deps.js';
import { submitPlan } from '../../tasks/phases/submissions.js';
import { type AgentTool, criteria, type MakeTool, wordList, words } from './tool.js';

const plannedTask = z.object({
  id: z.string().regex(/^\w[\w.-]{0,30}$/),
  title: words,
  description: words.optional(),
  type: words.optional(),
  level: z.enum(['L1', 'L2', 'L3']).optional(),
  parent: words.optional().describe('The task that this is a part of'),
  member: words.optional().describe('In a workspace'),
  after: wordList.optional(),
  files: wordList.optional().describe('Existing files that it changes'),
  creates: wordList.optional(),
  covers: z.array(z.number()).optional().describe("Requirements' numbers, from 1"),
  criteria: criteria.optional(),
});

export function planTools(tool: MakeTool, deps: PhaseDeps): AgentTool[] {
  const { project, config } = deps;
  return [
    tool('context', "Ranks the project's files for some words, each with its reason.", { words }, async (input) =>
      describeFiles(await rankFiles(project, config.settings, input.words, 10_000)),
    ),
    tool(
      'plan_submit',
      "Records a plan's graph of tasks, whole, and checks it. Only in a planning phase.",
      {
        requirements: wordList,
        tasks: z.array(plannedTask).min(1).max(200),
        conversation: z
          .enum(['fresh', 'continue'])
          .optional()
          .describe('Whether a task continues the conversation of the one before it'),
      },
      (plan, signal) => submitPlan(deps, plan, signal),
    ),
  ];
}
