import { readStats } from '../../../state/session/stats.js';
import { readAllTasks } from '../../../state/tasks/queue.js';
import { columns } from '../../../state/text/columns.js';
import { dollars, duration } from '../../../state/text/phrases.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';

export async function run({ project }: CommandInput): Promise<CommandResult> {
  const stats = readStats(project);
  const titles = new Map(readAllTasks(project).map(({ id, title }) => [id, title]));
  const tasks = stats.tasks.map((task) => ({ ...task, title: titles.get(task.id) }));
  const tables = [
    [
      ['Gate', 'Passes', 'Warnings', 'Blocks', 'Overrides', 'Time'],
      ...stats.gates.map(({ gate, passes, warnings, blocks, overrides, ms }) => [
        gate,
        passes,
        warnings,
        blocks,
        overrides,
        `${ms.toFixed(1)} ms`,
      ]),
    ],
    [
      ['Task', 'Time', 'Cost', 'Strikes', 'Restarts', 'Title'],
      ...tasks.map(({ id, ms, costUsd, strikes, restarts, title = '' }) => [
        id,
        duration(ms),
        dollars(costUsd),
        strikes,
        restarts,
        title,
      ]),
    ],
  ];
  return {
    data: { gates: stats.gates, tasks },
    text:
      tables
        .filter((rows) => rows.length > 1)
        .map(columns)
        .join('\n\n') || 'Nothing is on record yet.',
  };
}
