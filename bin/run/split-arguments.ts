import type { Environment } from '../../state/project/project.js';
import {
  type Argument,
  type FlagKind,
  hasFlag,
  kindOf,
  parseClaudeArguments,
} from '../../supervisor/claude/cli/arguments.js';
import { probeFlag } from '../../supervisor/claude/cli/flag-probe.js';
import { findClaude } from '../../supervisor/claude/cli/locate.js';
import { subcommandOf } from '../../supervisor/claude/cli/subcommands.js';
import { OWN_FLAGS } from '../usage/help.js';

interface SplitArguments {
  own: Argument[];
  args: Argument[];
}

const OWN_KINDS = Object.entries(OWN_FLAGS).map(([name, [value]]): [string, FlagKind] => [
  `--${name}`,
  value ? 'takesValue' : 'takesNothing',
]);

/** Parts wogi's arguments from claude's. Where a word follows a flag that wogi does not know, claude says whose it is. */
export async function splitArguments(argv: string[], env: Environment): Promise<SplitArguments> {
  const kinds = new Map(OWN_KINDS);
  for (;;) {
    const split = splitBy(argv, kinds);
    const doubt = firstDoubt(split.args, kinds);
    if (!doubt) return split;

    // A prompt is seldom one word, and a value seldom more.
    const guess = /\s/.test(doubt.word) ? 'takesNothing' : 'mayTakeValue';
    kinds.set(doubt.flag, (await probeFlag(findClaude(env), doubt.flag, env)) ?? guess);
  }
}

/** A `--` that comes before any of claude's arguments is wogi's. A later one is claude's, and is passed on. */
function splitBy(argv: string[], kinds: ReadonlyMap<string, FlagKind>): SplitArguments {
  const parsed = parseClaudeArguments(argv, kinds);
  // Claude's subcommands have a --json of their own.
  const isOwn = (flag: string): boolean =>
    Object.hasOwn(OWN_FLAGS, flag.slice(2)) && (flag !== '--json' || hasFlag(parsed, '--headless'));
  const own = parsed.filter(({ flag = '' }) => flag.startsWith('--') && isOwn(flag));
  const args = parsed.filter((argument) => !own.includes(argument));
  return { own, args: args[0]?.flag === '--' ? parseClaudeArguments(args[0].values, kinds) : args };
}

/** The first unknown flag with a word after it. Those after a subcommand are that command's, and go to it as they are. */
function firstDoubt(
  args: readonly Argument[],
  kinds: ReadonlyMap<string, FlagKind>,
): { flag: string; word: string } | undefined {
  for (const [index, { flag, words }] of args.entries()) {
    const next = args[index + 1];
    const isUnknown = flag !== undefined && /^(--.+|-\w)$/s.test(flag) && words[0] === flag && !kindOf(flag, kinds);
    if (isUnknown && next && next.flag === undefined && !subcommandOf(args.slice(0, index)))
      return { flag, word: next.words.join(' ') };
  }
  return undefined;
}
