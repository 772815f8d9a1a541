import { describeEvent } from '../../../state/session/describe-event.js';
import { readJournal } from '../../../state/session/journal.js';
import { clip, clockTime, count } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { countFlag, textFlag } from '../flags.js';

export async function run(input: CommandInput): Promise<CommandResult> {
  const session = textFlag(input, 'session') ?? '';
  const { events, damaged } = readJournal(
    input.project,
    countFlag(input, 'limit') ?? 50,
    (event) => event.session.startsWith(session) && (input.flags.json === true || describeEvent(event) !== undefined),
  );
  const lines = events.map(
    (event) => `${clockTime(event.at)}  ${event.session}  ${clip(oneLine(describeEvent(event) ?? ''), 400)}`,
  );
  return {
    data: events.map((event) => ({ ...event, at: new Date(event.at).toISOString() })),
    text: lines.join('\n') || 'Nothing is on record for this project yet.',
    problems: damaged > 0 ? [`Passed over ${count(damaged, 'line')} of the journal that could not be read.`] : [],
  };
}
