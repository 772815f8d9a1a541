import { type Options, parseOptions } from '../programs/options.js';
import { byName, type Invocation } from '../shell/invocation.js';
import { COMPUTED, isKnown } from '../shell/words.js';

/**
 * Says whether a program, or one of its subcommands, only reads when given these arguments. In doubt it says no: a
 * wrong yes means that no checkpoint is taken.
 */
export type Query = (args: string[], call: Invocation) => boolean;

/** The options that are known to be harmless, as lists of spellings. */
export interface Harmless {
  flags?: string;
  valued?: string;
}

export const queries = (entries: Record<string, Query>): Map<string, Query> => byName(entries);

export const always: Query = () => true;

export const withoutArguments: Query = (args) => args.length === 0;

/** For a command of which only a few options write. */
export const unless =
  (writing: string, valued = ''): Query =>
  (args) => {
    const options = parseOptions(args, valued);
    return !options.has(writing) && !options.operands.some(mayBeOption) && !args.some(isComputedOption);
  };

/** For a command with too many options that write to list them. */
export const onlyWith =
  (harmless: Harmless): Query =>
  (args) =>
    parseHarmless(args, harmless) !== undefined;

/** An option before the subcommand must be a listed one. Otherwise its value could be taken for the subcommand. */
export function subcommands(entries: Record<string, Query>, leading: Harmless = {}): Query {
  const table = queries(entries);
  return (args, call) => {
    const [name = '', ...rest] = parseHarmless(args, leading, 'operand')?.operands ?? [];
    return table.get(name)?.(rest, call) ?? false;
  };
}

/** Subcommands that only read, whatever follows them. */
export const verbs = (names: string): Query => subcommands({ [names]: always });

/** Undefined if an option is not listed, or if a computed word could turn out to be one. */
export function parseHarmless(
  args: string[],
  { flags = '', valued = '' }: Harmless,
  until: 'end' | 'operand' = 'end',
): Options | undefined {
  const options = parseOptions(args, valued, until);
  const amongOptions = until === 'end' ? options.operands : options.operands.slice(0, 1);
  return options.hasOnly(`${flags} ${valued}`) && !amongOptions.some(mayBeOption) ? options : undefined;
}

/** For programs that take `-json` and `--json` alike. */
export const withTwoDashes = (args: string[]): string[] => args.map((arg) => arg.replace(/^-(?=\w)/, '--'));

const mayBeOption = (word: string): boolean => word.startsWith(COMPUTED);

const isComputedOption = (word: string): boolean => word.startsWith('-') && !isKnown(word.replace(/=.*/s, ''));
