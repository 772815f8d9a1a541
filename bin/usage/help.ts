import { CONSENTS } from '../../state/config/consents.js';
import { COMMANDS, type Command } from './command-table.js';

export const OWN_FLAGS: Record<string, [value: string, does: string]> = {
  accept: ['LIST', `Answer these consent dialogs: ${CONSENTS.join(',')}`],
  plain: ['', 'No panes and no keys: claude as it is, with the gates on'],
  headless: ['', 'Work the queue, and the prompt, unattended and with no terminal'],
  workers: ['N', 'An autonomous run works up to N tasks side by side'],
  json: ['', 'With --headless: print one event a line'],
  'no-wogi-restart': ['', 'Never restart claude unasked'],
};

const columns = (rows: string[][]): string =>
  rows.map(([left = '', right]) => `  ${left.padEnd(24)} ${right}\n`).join('');

const flagRows = (flags: Command['flags'] = {}): string[][] =>
  Object.entries(flags).map(([flag, [value, does]]) => [`--${flag} ${value}`.trim(), does]);

export const usageOf = (name: string, { operands = [], flags }: Command): string =>
  ['wogi', name, ...operands, ...flagRows(flags).map(([flag]) => `[${flag}]`)].join(' ');

export const commandHelp = (name: string, command: Command): string =>
  `Usage: ${usageOf(name, command)}\n\n${command.does}.\n\n${columns([...flagRows(command.flags), ['--json', 'Print the result as JSON']])}`;

export const mainHelp =
  (): string => `Usage: wogi [claude's arguments]     Claude Code, with side panes, gates and checkpoints
       wogi -p [claude's arguments]  claude -p, with the gates on
       wogi --headless [prompt]      An autonomous run, for containers and CI
       wogi COMMAND [--json]         One of the commands below; each takes --help
       wogi -- [claude's arguments]  For a name that both have, as in "wogi -- doctor"

Commands:
${columns(Object.entries<Command>(COMMANDS).map(([name, { operands = [], does }]) => [[name, ...operands].join(' '), does]))}
Options:
${columns(flagRows(OWN_FLAGS))}
Press F1 in wogi for its keys. WOGI_CLAUDE_BIN names the claude to run.
All other arguments go to claude, whose own help follows.
`;
