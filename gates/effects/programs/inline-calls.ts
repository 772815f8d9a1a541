import type { Effect } from '../effect.js';
import { Invocation } from '../shell/invocation.js';
import { COMPUTED } from '../shell/words.js';

const STRING = String.raw`"""[^]*?"""|'''[^]*?'''|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\`(?:\\.|[^\`\\])*\``;
const COMMENT = String.raw`(?<!\S)(?:#|//).*`;

const REMOVES_TREE = 'rmtree|remove_tree|rm_rf?|remove_dir|remove_entry(?:_secure)?|rimraf(?:Sync|\\.sync)?|removeSync';
/** Node's, which take a tree only with `recursive`. */
const REMOVES = '(?:rm|rmdir)(?:Sync)?';
const STARTS =
  'system|[pP]open|(?:exec|execFile|spawn)(?:Sync)?|shell_exec|(?<=subprocess\\.|sp\\.|\\)\\.|[^.])(?:run|call)|check_(?:call|output)';

/** Strings and comments are matched too, so that a call inside one is passed over as text. */
const TOKEN = new RegExp(`${STRING}|${COMMENT}|\\b(?:(${REMOVES_TREE})|(${REMOVES})|(${STARTS}))\\b[ (]\\s*`, 'g');
/** Without one of these, `exec` is a regular expression's or a database's, and `run` is the script's own. */
const CAN_START = /child_process|subprocess|\b(system|[pP]open|shell_exec|(exec|spawn)Sync)\b/;
const MAY_CALL = new RegExp(`\\b(?:${REMOVES_TREE}|${REMOVES}|${STARTS})\\b|\``);

const HOME = String.raw`(?:(?:pathlib\.)?Path\.home\(\)|(?:os|require\(.{4,9}\))\.homedir\(\)|process\.env\.HOME|Dir\.home)`;
const WRAPPER = String.raw`(?:[\w.]*(?:Path|expanduser|expand_path|abspath|resolve)\()`;
const ARGUMENT = new RegExp(String.raw`^[\s,[]*(${WRAPPER}*)(?:([rf]?)(${STRING})|${HOME})`);

/** Notes the trees that an inline script plainly removes, and what the commands that it starts destroy or publish. */
export function followInlineCalls(script: Invocation, code: string): void {
  if (!MAY_CALL.test(code)) return;
  const cwd = /chdir|\bcwd\s*[=:]/.test(code) ? undefined : script.cwd;
  const call = new Invocation(script.name, [], undefined, cwd, script.shell);
  const home = call.shell.variable('HOME') ?? COMPUTED;
  const canStart = CAN_START.test(code);

  for (const { 0: token, 1: removesTree, 2: removes, 3: starts, index } of code.matchAll(TOKEN)) {
    if (token.startsWith('`') && /^(perl|ruby|php)/.test(call.name)) start(call, [textOf(token)]);
    if (!removesTree && !removes && !starts) continue;
    if (starts && !canStart) continue;

    const rest = code.slice(index + token.length, index + token.length + 2000);
    const [first, ...others] = argumentsIn(withValue(rest, code), home);
    if (first === undefined) continue;
    if (starts) start(call, [first, ...others]);
    else if (removesTree || /^[^;\n]*recursive/.test(rest)) call.remove(first, { recursive: true });
  }
}

/** Drops the first argument's keyword, and puts in the value of a variable that is set once, to a string. */
function withValue(args: string, code: string): string {
  return args.replace(/^(?:path|args)=/, '').replace(/^[a-z_]\w*(?=\s*[,)])/i, (name) => {
    const settings = code.match(new RegExp(`\\b${name}\\s*([+/]?=(?!=)|\\b(in|of)\\b)`, 'g'));
    const statement = new RegExp(`(?:^|;) *(?:const |let |var )?${name} *= *([^;\\n]*)`, 'm');
    return (settings?.length === 1 && statement.exec(code)?.[1]) || name;
  });
}

/** The leading arguments, up to the first that is computed. A list counts as its items. */
function argumentsIn(text: string, home: string): string[] {
  const [start, wrappers = '', prefix, literal] = ARGUMENT.exec(text) ?? [];
  if (start === undefined) return [];
  // In `Path('.') / 'dist'` and `resolve('.', 'dist')`, the string is only a part of the argument.
  const closing = ')'.repeat(wrappers.split('(').length - 1);
  const rest = text.slice(start.length + closing.length);
  if (!text.startsWith(closing, start.length) || !/^\s*([,)\];}]|$)/.test(rest)) return [];

  const value = literal === undefined ? home : textOf(literal, prefix);
  return [
    wrappers.includes('expand') ? value.replace(/^~(?=\/|$)/, () => home) : value,
    ...(/^\s*,/.test(rest) ? argumentsIn(rest, home) : []),
  ];
}

const textOf = (literal: string, prefix = ''): string =>
  literal
    .replace(/^("""|'''|.)(.*)\1$/s, '$2')
    .replace(prefix === 'f' ? /\{[^}]*\}/g : /[#$]\{[^}]*\}/g, COMPUTED)
    .replace(/\\(["'\\])/g, '$1');

/** The script may never reach the command, so only what it would harm is kept. It does not count as having run. */
function start(call: Invocation, words: string[]): void {
  const effects = call.shell.preview(() => (words.length === 1 ? call.script(words.join()) : call.run(words)));
  for (const effect of effects.filter(isHarmful)) call.shell.emit(effect);
}

function isHarmful(effect: Effect): boolean {
  if (effect.kind === 'git') return ['force-push', 'delete-remote', 'clean'].includes(effect.action);
  return effect.kind === 'delete' ? !effect.moved : effect.kind === 'destroy' || effect.kind === 'publish';
}
