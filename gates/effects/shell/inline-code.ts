import { COMPUTED } from './words.js';

const STRING = String.raw`"""[^]*?"""|'''[^]*?'''|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\`(?:\\.|[^\`\\])*\``;
const COMMENT = String.raw`(?<!\S)(?:#|//).*`;

const HOME = String.raw`(?:(?:pathlib\.)?Path\.home\(\)|(?:os|require\(.{4,9}\))\.homedir\(\)|process\.env\.HOME|Dir\.home)`;
const WRAPPER = String.raw`(?:[\w.]*(?:Path|expanduser|expand_path|abspath|resolve)\()`;
const ARGUMENT = new RegExp(String.raw`^[\s,[]*(${WRAPPER}*)(?:([rf]?)(${STRING})|${HOME})`);

/** Matches `call` in Python, JavaScript and their like. Strings and comments match too, so that a call inside one is passed over. */
export const tokensWith = (call: string): RegExp => new RegExp(`${STRING}|${COMMENT}|${call}`, 'g');

/** The arguments that are spelt out at the start of `rest`, which is the part of `code` after a call's bracket. */
export const leadingArguments = (rest: string, code: string, home: string): string[] =>
  argumentsIn(withValue(rest, code), home);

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

export const textOf = (literal: string, prefix = ''): string =>
  literal
    .replace(/^("""|'''|.)(.*)\1$/s, '$2')
    .replace(prefix === 'f' ? /\{[^}]*\}/g : /[#$]\{[^}]*\}/g, COMPUTED)
    .replace(/\\(["'\\])/g, '$1');
