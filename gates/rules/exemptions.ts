import { commandPatternOf } from '../../state/config/allow-rules.js';
import type { Act } from '../effects/effect.js';
import type { Facts } from '../facts/facts.js';
import { isAllowedByRules } from './damage-rules.js';

/** Whether one of claude's allow rules, or one of the project's, names an act. */
export function isNamedByRule(act: Act, facts: Facts): boolean {
  const { call, session } = facts;
  const [own] = act.runs;
  if (!own) return session.allowRules.includes(call.tool);

  const commands = act.runs.flatMap(({ argv, spelt }) => [argv.join(' '), spelt]);
  const whole = typeof call.input.command === 'string' ? call.input.command : '';
  // A wrapper's line shows only the first command that it runs, which may be another one.
  const showing = act.runs.filter(({ line, argv }) => line.endsWith(own.line) || argv.includes(act.verb));
  return (
    session.allowRules.some((rule) => ruleNames(rule, act, commands, whole)) ||
    showing.some((run) => isAllowedByRules(run, facts.settings.damageRules))
  );
}

/** A rule with a wildcard must spell the act's verb. `Bash(gh:*)` is written for everyday work, and names no delete. */
function ruleNames(rule: string, { verb }: Act, commands: string[], whole: string): boolean {
  const pattern = plain(commandPatternOf(rule) ?? '');
  if (pattern === '') return false;
  if ([...commands, whole].some((command) => plain(command) === pattern)) return true;

  const spellsVerb = pattern
    .toLowerCase()
    .split(/[\s=]/)
    .some((word) => spells(word, verb.toLowerCase()));
  return spellsVerb && commands.some((command) => fits(`${plain(command)} `, pattern.replace(/(?<!\*)$/, ' ')));
}

/** `db:drop` and `apps:destroy` spell their verbs, and so does `delete-*` for `delete-bucket`. */
function spells(word: string, verb: string): boolean {
  const stem = word.replace(/\*.*/, '');
  const isCutShort = stem !== word && stem.length > 3 && verb.startsWith(stem);
  return isCutShort || stem === verb || stem.split(/[:/]/).includes(verb);
}

/** Each piece between the wildcards is taken at its first place, which needs no backtracking. */
function fits(text: string, pattern: string): boolean {
  const [first = '', ...pieces] = pattern.split('*');
  const last = pieces.pop();
  if (last === undefined || !text.startsWith(first)) return false;

  let position = first.length;
  for (const piece of pieces) {
    const found = text.indexOf(piece, position);
    if (found < 0) return false;
    position = found + piece.length;
  }
  return text.slice(position).endsWith(last);
}

const plain = (command: string): string =>
  command
    .replace(/["'\\]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
