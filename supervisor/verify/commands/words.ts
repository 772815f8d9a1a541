import { parse } from 'unbash';
import { attempt } from '../../../state/errors.js';

/** The words of a command line that is one plain command: no list, pipe or redirection. Leading variables are left out. */
export function wordsOf(source: string): { text: string; value: string }[] | undefined {
  const script = attempt(() => parse(source));
  const [statement, ...others] = script?.commands ?? [];
  if (!statement || others.length > 0 || script?.errors?.length || statement.background) return undefined;

  const { command } = statement;
  if (command.type !== 'Command' || !command.name || command.redirects.length > 0) return undefined;
  return [command.name, ...command.args].map((word) => ({
    text: word.text,
    value: word.type === 'Word' ? word.value : word.text,
  }));
}
