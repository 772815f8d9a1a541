import { UserError } from '../../state/errors.js';
import type { CommandInput } from '../usage/command-table.js';

export function textFlag({ flags }: CommandInput, name: string): string | undefined {
  const value = flags[name];
  return typeof value === 'string' ? value : undefined;
}

export function countFlag(input: CommandInput, name: string): number | undefined {
  const value = textFlag(input, name);
  if (value === undefined || /^[1-9]\d{0,8}$/.test(value)) return value === undefined ? undefined : Number(value);
  throw new UserError(`--${name} takes a whole number above 0, not "${value}".`);
}

/** The words of a flag that may be given several times, or with commas between them. A glob's braces keep theirs. */
export const listFlag = ({ flags }: CommandInput, name: string): string[] =>
  [flags[name] ?? []]
    .flat()
    .flatMap((value) => String(value).match(/(?:\{[^}]*\}|[^,])+/g) ?? [])
    .map((word) => word.trim());
