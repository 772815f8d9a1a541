import { basename, join } from 'node:path';
import { isCacheName } from '../caches.js';
import { actsIn, ofKind } from '../effect.js';
import type { Invocation, Program } from '../shell/invocation.js';
import { COMPUTED } from '../shell/words.js';

const RUNS = /^-(exec|execdir|ok|okdir)$/;
/** Tests that still leave nearly everything selected. */
const BROAD = /^(-(type|mindepth|depth|xdev|mount|print0?|delete)|[^-!(].*)$/;

/** Stands for a path that was found, to see what a command does with it. */
const FOUND = '/\ufffe';

/** For the output of each `find`, how to say that all of it is removed. */
const removers = new WeakMap<object, () => void>();

export const find: Program = (call) => {
  const args = call.args.filter((arg) => !/^-[EHLPXdsx]+$/.test(arg));
  const firstTest = args.findIndex((arg) => /^[-(!]/.test(arg));
  const expression = firstTest < 0 ? [] : args.splice(firstTest);
  const starts = args.length > 0 ? args : ['.'];
  const commands = takeCommands(expression);
  call.read(starts);
  for (const command of commands)
    call.run(
      command.map((word) => word.replaceAll('{}', COMPUTED)),
      {},
    );
  for (const command of commands) noteActsOnFiles(call, command, starts);
  if (expression.some((arg) => /^-f(print[f0]?|ls)$/.test(arg))) call.unknown('find, writing its output to a file');
  const removes = commands.some((command) => removesItsPath(call, command, '{}'));
  if (removes || expression.includes('-delete')) remove(call, starts, expression, commands.length > (removes ? 1 : 0));

  const output = {};
  removers.set(output, () => remove(call, starts, expression, commands.length > 0));
  return output;
};

/** `find … | xargs rm` removes what `find … -delete` does. */
export function removeFound(xargs: Invocation, command: string[], placeholder = '{}'): void {
  const removeAll = xargs.stdin && removers.get(xargs.stdin);
  if (removeAll && removesItsPath(xargs, command, placeholder)) removeAll();
}

/** Whether a database's file has a checkpoint depends on where it is found. */
function noteActsOnFiles(call: Invocation, command: string[], starts: string[]): void {
  for (const start of starts) {
    const argv = command.map((word) => word.replaceAll('{}', () => `${start}/…`));
    for (const act of actsIn(call.shell.preview(() => call.run(argv, {})))) if (act.file) call.shell.emit(act);
  }
}

function removesItsPath(call: Invocation, command: string[], placeholder: string): boolean {
  const argv = command.map((word) => word.replaceAll(placeholder, FOUND));
  const effects = call.shell.preview(() => call.run(argv, {}));
  return (
    ofKind(effects, 'delete').some(({ path, moved }) => path === FOUND && !moved) ||
    ofKind(effects, 'run').some(({ argv: [name = ''] }) => basename(name) === 'shred')
  );
}

/** Whether each alternative, other than one that only prunes, needs the name of a cache before it acts. */
function selectsOnlyCaches(expression: string[]): boolean {
  const text = expression.join('\n');
  if (/^(!|-not)\n\($|^,$/m.test(text)) return false;
  const alternatives = text.split(/^-or?$/m).map((alternative) => alternative.split(/^-delete$/m)[0] ?? '');
  const needsCache = (tests: string): boolean =>
    [...tests.matchAll(/^(?<!(?:!|-not)\n)-i?(?:name|path)\n(.*)$/gm)].some(([, pattern = '']) =>
      pattern.split('/').some(isCacheName),
    );
  return alternatives.every(
    (tests, index) => needsCache(tests) || (index < alternatives.length - 1 && tests.trim().endsWith('-prune')),
  );
}

/** Takes each `-exec … ;` out of the expression. */
function takeCommands(expression: string[]): string[][] {
  const start = expression.findIndex((arg) => RUNS.test(arg));
  if (start < 0) return [];
  const end = expression.findIndex((arg, index) => index > start && (arg === ';' || arg === '+'));
  const [, ...command] = expression.splice(start, end < 0 ? expression.length : end - start + 1);
  return [end < 0 ? command : command.slice(0, -1), ...takeCommands(expression)];
}

function remove(call: Invocation, starts: string[], expression: string[], isTested: boolean): void {
  const isShallow = expression.includes('-maxdepth') && !expression.includes('-type');
  const onlyLinks = expression[expression.indexOf('-type') + 1] === 'l';
  const partial =
    isTested || onlyLinks || !expression.every((arg) => BROAD.test(arg) || (isShallow && arg === '-maxdepth'));
  const isExcluding = expression.some((arg) => /^(!|-not|-prune)$/.test(arg));
  const isNarrowed = expression.some(
    (arg, index) => /^-(i?name|i?path|i?regex)$/.test(arg) && !/^(!|-not)$/.test(expression[index - 1] ?? ''),
  );
  const blind =
    !isTested && !onlyLinks && !isNarrowed && !expression.some((arg) => arg === '-maxdepth' || arg.includes('.git'));
  const names =
    isExcluding || Number(expression[expression.indexOf('-mindepth') + 1]) > 1
      ? []
      : expression.filter((_arg, index) => /^-i?name$/.test(expression[index - 1] ?? ''));
  if (expression.includes('-empty')) return void call.unknown('find, removing what is empty');
  if (selectsOnlyCaches(expression)) return void call.unknown('find, removing caches');
  for (const start of starts) {
    call.remove(start, { recursive: true, partial, blind });
    for (const name of names) if (call.kind(join(start, name))) call.remove(join(start, name), { recursive: true });
  }
}
