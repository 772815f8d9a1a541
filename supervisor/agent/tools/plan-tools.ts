import * as z from 'zod';
import { UserError } from '../../../state/errors.js';
import { storeTasks } from '../../../state/plans/store.js';
import { changeTask } from '../../../state/tasks/queue.js';
import { describeFiles, rankFiles } from '../../knowledge/code/context.js';
import type { CurrentTask } from '../../tasks/current-task.js';
import type { TaskActions } from '../../tasks/phases/task-actions.js';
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

export function planTools(tool: MakeTool, driver: CurrentTask, moves: TaskActions): AgentTool[] {
  const { session } = driver;
  return [
    tool('context', "Ranks the project's files for some words, each with its reason.", { words }, async (input) =>
      describeFiles(await rankFiles(session.project, session.settings, input.words, 10_000)),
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
      async ({ requirements, tasks, conversation }, signal) => {
        const { id, path, phase } = driver.require();
        const planning = path.find(({ needs }) => needs.includes('graph'));
        if (!planning) throw new UserError(`${id} is no plan. The person starts one with /wogi-plan.`);
        if (path.indexOf(phase) < path.indexOf(planning))
          throw new UserError(`${id} is in ${phase.id}. Move it to ${planning.id} first.`);
        moves.requireProofs(tasks.flatMap((task) => task.criteria ?? []));
        changeTask(session.project, id, undefined, { requirements, conversation });
        storeTasks(
          session.project,
          id,
          tasks.map((task) => ({
            ...task,
            files: moves.fromRoot(task.files ?? []),
            creates: moves.fromRoot(task.creates ?? []),
          })),
        );
        driver.update((draft) => Object.assign(draft, { phase: planning.id }));
        await moves.moveOn(signal);
        return 'The plan is recorded.';
      },
    ),
  ];
}
