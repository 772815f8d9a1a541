import { describeFiles, rankFiles } from '../../../supervisor/knowledge/code/context.js';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';

export async function run({ project, operands }: CommandInput): Promise<CommandResult> {
  const files = await rankFiles(project, await loadSettings(project), operands.join(' '));
  return { data: files, text: describeFiles(files) };
}
