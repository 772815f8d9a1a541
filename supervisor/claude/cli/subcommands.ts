import { type Argument, CLAUDE_SYNTAX, hasFlag, operands } from './arguments.js';

const BYPASS_FLAGS = ['--dangerously-skip-permissions', '--allow-dangerously-skip-permissions'];
const REMOTE_CONTROL = ['remote-control', 'rc', 'remote', 'sync', 'bridge'];

/** The subcommand that claude would run. A word that it would take for the prompt must not start it without gates. */
export function subcommandOf(args: readonly Argument[]): string | undefined {
  const position = args.findIndex(({ flag }) => flag === undefined);
  const name = args[position]?.values[0] ?? '';
  if (!CLAUDE_SYNTAX.subcommands.has(name)) return undefined;

  const mayPrecede = ({ flag = '' }: Argument): boolean => name === 'daemon' && BYPASS_FLAGS.includes(flag);
  return !CLAUDE_SYNTAX.onlyAsFirstWord.has(name) || args.slice(0, position).every(mayPrecede) ? name : undefined;
}

/** What to tell the person, if this subcommand starts or shows sessions that wogi does not gate. */
export function whyUngated(args: readonly Argument[], hasTerminal: boolean): string | undefined {
  if (hasFlag(args, '-h', '--help')) return undefined;
  const [name = '', action] = operands(args);

  if (REMOTE_CONTROL.includes(name))
    return `${name} starts sessions outside wogi. For one with gates, use "wogi --remote-control".`;
  if (name === 'self-hosted-runner' && action !== 'decode-token') return `${name} starts sessions outside wogi.`;

  const runsInBackground = name === 'respawn' || (name === 'daemon' && (action ?? 'run') === 'run');
  // With no terminal these only list sessions.
  const opensBackground = hasTerminal && ['agents', 'attach'].includes(name);
  return runsInBackground || opensBackground ? 'background sessions run outside wogi.' : undefined;
}
