import { readEntries } from '../../../state/memory/entries.js';
import { describeEntry, recall } from '../../../state/memory/recall.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { countFlag } from '../flags.js';

export async function run(input: CommandInput): Promise<CommandResult> {
  const found = recall(readEntries(input.project), input.operands.join(' '), countFlag(input, 'limit') ?? 10);
  return { data: found, text: found.map(describeEntry).join('\n') || 'Nothing is remembered about that.' };
}
