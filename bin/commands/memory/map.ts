import { count } from '../../../state/text/phrases.js';
import { buildMaps } from '../../../supervisor/knowledge/code/maps.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { requireOwnProject } from '../sessions.js';

export async function run({ project }: CommandInput): Promise<CommandResult> {
  requireOwnProject(project);
  const counts = await buildMaps(project);
  return {
    data: counts,
    text: Object.entries(counts)
      .map(([name, amount]) => `.workflow/state/${name}: ${count(amount, 'name')} in the code`)
      .join('\n'),
  };
}
