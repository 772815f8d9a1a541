import { parse } from 'unbash';
import { attempt } from '../../../state/errors.js';

/** After one of these, a command runs in another folder, or with other variables, than its own words say. */
const CHANGES_SHELL = /^(cd|pushd|export|unset|source|\.|alias|set|declare|eval|nvm|conda|\w+=\S*$)(\s|$)/;

/**
 * The commands of a line such as `a && b; c`, last first, as far back as each could be run by itself to the same effect.
 * That is nowhere if anything in the line changes the shell.
 */
export function stepsFromEnd(source: string): string[] {
  const script = attempt(() => parse(source));
  if (!script || script.errors?.length || script.commands.some(({ background }) => background)) return [];

  const nodes = script.commands.flatMap(({ command }) => (command.type === 'AndOr' ? command.commands : [command]));
  const hasAlternative = script.commands.some(
    ({ command }) => command.type === 'AndOr' && command.operators.includes('||'),
  );
  const steps = nodes.map(({ pos, end }) => source.slice(pos, end));
  const isPlain = nodes.every(({ type }) => type !== 'Function' && type !== 'BraceGroup');
  return isPlain && !hasAlternative && !steps.some((step) => CHANGES_SHELL.test(step)) ? steps.toReversed() : [];
}
