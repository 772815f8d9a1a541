import { statementsOf } from './words.js';

/** After one of these, a command runs in another folder, or with other variables, than its own words say. */
const CHANGES_SHELL = /^(cd|pushd|export|unset|source|\.|alias|set|declare|eval|nvm|conda|\w+=\S*$)(\s|$)/;

/** The commands of a line such as `a && b; c`, last first. None, if one would not do the same when run by itself. */
export function stepsFromEnd(source: string): string[] {
  const statements = statementsOf(source) ?? [];
  if (statements.some(({ background }) => background)) return [];

  const nodes = statements.flatMap(({ command }) => (command.type === 'AndOr' ? command.commands : [command]));
  const hasAlternative = statements.some(({ command }) => command.type === 'AndOr' && command.operators.includes('||'));
  const steps = nodes.map(({ pos, end }) => source.slice(pos, end));
  const isPlain = nodes.every(({ type }) => type !== 'Function' && type !== 'BraceGroup');
  return isPlain && !hasAlternative && !steps.some((step) => CHANGES_SHELL.test(step)) ? steps.toReversed() : [];
}
