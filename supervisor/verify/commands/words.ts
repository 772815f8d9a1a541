import type { Statement } from 'unbash';
import { parse } from 'unbash';
import { attempt } from '../../../state/errors.js';

/** Undefined for a command line that does not parse. */
export function statementsOf(source: string): readonly Statement[] | undefined {
  const script = attempt(() => parse(source));
  return script?.errors?.length ? undefined : script?.commands;
}

/** The words of a command line that is one plain command: no list, pipe or redirection. Leading variables are left out. */
export function wordsOf(source: string): string[] | undefined {
  const [statement, ...others] = statementsOf(source) ?? [];
  if (!statement || others.length > 0 || statement.background) return undefined;

  const { command } = statement;
  if (command.type !== 'Command' || !command.name || command.redirects.length > 0) return undefined;
  return [command.name, ...command.args].map((word) => (word.type === 'Word' ? word.value : word.text));
}
