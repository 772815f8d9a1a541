import { resolve } from 'node:path';
import picomatch from 'picomatch';
import type { ParameterExpansionPart, ParsedScript, SyntaxNode, Word, WordPart } from 'unbash';
import type { Disk } from '../disk.js';

/** Stands, inside a word, for text that only running the command would give. */
export const COMPUTED = '\uffff';
export const isKnown = (word: string): boolean => !word.includes(COMPUTED);

const MAX_MATCHES = 5000;

export interface WordContext {
  disk: Disk;
  cwd: string | undefined;
  variable(name: string): string | undefined;
  /** The arguments of the function or `bash -c` script, where known. */
  positional: readonly string[] | undefined;
  /** Judges a substitution's commands, and gives its output where that is known. */
  substitute(script: ParsedScript | undefined): string | undefined;
  /** Judges the commands nested in a part whose value is not worked out. */
  inspect(node: SyntaxNode): void;
  /** For each word that came from `folder/*`, that folder. */
  sweeps: Map<string, string>;
}

/** Unquoted glob and brace characters are swapped for these, so that quoted ones stay text through the later steps. */
const LIVE: Record<string, string> = {
  '*': '\ufdd0',
  '?': '\ufdd1',
  '[': '\ufdd2',
  ']': '\ufdd3',
  '{': '\ufdd4',
  ',': '\ufdd5',
  '}': '\ufdd6',
  ' ': '\ufdd7',
};
const LITERAL = Object.fromEntries(Object.entries(LIVE).map(([char, live]) => [live, char]));
const enliven = (text: string, chars: RegExp): string => text.replace(chars, (char) => LIVE[char] ?? '\ufdd7');
const literal = (text: string): string => text.replace(/[\ufdd0-\ufdd7]/g, (live) => LITERAL[live] ?? live);
const HAS_GLOB = /[\ufdd0-\ufdd2]/;

/** The arguments that a word becomes: after variables, braces, field splitting and globs. */
export function expandWord(word: Word, context: WordContext): string[] {
  const text = withHome(word, joinParts(word, context, false), context);
  const fields = expandBraces(text).flatMap((alternative) => alternative.split('\ufdd7'));
  const keepsEmpty = fields.length === 1 && /["']/.test(word.text) && word.text !== '"$@"';
  return fields.filter((field) => field !== '' || keepsEmpty).flatMap((field) => expandGlob(field, context));
}

/** A word as one string, as in an assignment or a here-string. */
export const expandText = (word: Word, context: WordContext): string =>
  literal(withHome(word, joinParts(word, context, true), context));

export const expandParts = (parts: readonly WordPart[], context: WordContext): string =>
  literal(parts.map((part) => expandPart(part, context, true)).join(''));

const joinParts = (word: Word, context: WordContext, quoted: boolean): string =>
  word.parts?.map((part) => expandPart(part, context, quoted)).join('') ?? word.value;

function withHome(word: Word, text: string, context: WordContext): string {
  const tilde = /^(\w+=)?~([\w.+-]*)(?=\/|$)/.exec(word.text);
  if (!tilde) return text;
  const [whole, assigned = '', user] = tilde;
  const home = !user || user === context.variable('USER') ? context.variable('HOME') : undefined;
  return assigned + ((user === '+' ? context.cwd : home) ?? COMPUTED) + text.slice(whole.length);
}

function expandPart(part: WordPart, context: WordContext, quoted: boolean): string {
  const result = (value: string | undefined): string => {
    if (value === undefined) return COMPUTED;
    return quoted ? value : enliven(value, /[*?[\]\s]/g);
  };
  switch (part.type) {
    case 'Literal':
    case 'SingleQuoted':
    case 'AnsiCQuoted':
      return part.value;
    case 'DoubleQuoted':
    case 'LocaleString':
      return part.parts.map((inner) => expandPart(inner, context, true)).join('');
    case 'Glob':
      return enliven(part.value, /[*?[\]]/g);
    case 'BraceExpansion':
      if (part.parts) return enliven(part.parts.map((inner) => expandPart(inner, context, quoted)).join(''), /[{,}]/g);
      return enliven(part.text, /[{,}*?]/g);
    case 'SimpleExpansion':
      return part.text === '$@'
        ? (context.positional?.join('\ufdd7') ?? COMPUTED)
        : result(context.variable(part.text.slice(1)));
    case 'ParameterExpansion':
      return result(expandParameter(part, context));
    case 'CommandExpansion':
      return result(context.substitute(part.script)?.replace(/\n+$/, ''));
    default:
      context.inspect(part);
      return COMPUTED;
  }
}

function expandParameter(part: ParameterExpansionPart, context: WordContext): string | undefined {
  const { parameter, prefix, index, operation } = part;
  context.inspect(part);
  const value = prefix || index ? undefined : context.variable(parameter);
  const keepsValue = !operation || (value && operation.type === 'Default' && !operation.operator.endsWith('+'));
  return keepsValue ? value : undefined;
}

function expandBraces(text: string): string[] {
  let words = [text];
  const innermost = /\ufdd4([^\ufdd4\ufdd6]*)\ufdd6/;
  while (words.some((word) => innermost.test(word))) {
    words = words.flatMap((word) => {
      const choices = innermost.exec(word)?.[1];
      if (choices === undefined) return [word];
      const isSequence = !choices.includes('\ufdd5');
      return (isSequence ? [COMPUTED] : choices.split('\ufdd5')).map((choice) => word.replace(innermost, () => choice));
    });
    if (words.length > MAX_MATCHES) return [COMPUTED];
  }
  return [...new Set(words)];
}

function expandGlob(pattern: string, { cwd, disk, sweeps }: WordContext): string[] {
  if (!HAS_GLOB.test(pattern)) return [literal(pattern)];
  if (!isKnown(pattern) || pattern.length > 4096 || (cwd === undefined && !pattern.startsWith('/')))
    return [literal(pattern) + COMPUTED];
  const locate = (path: string): string => resolve(cwd ?? '/', path);
  let matches = [''];
  for (const segment of pattern.split(/(?<=\/)/)) {
    const slash = segment.endsWith('/') ? '/' : '';
    const isMatch = HAS_GLOB.test(segment) && nameMatcher(slash ? segment.slice(0, -1) : segment);
    matches = matches.flatMap((folder) =>
      isMatch
        ? disk
            .list(locate(folder))
            .filter(isMatch)
            .map((name) => folder + name + slash)
        : [folder + literal(segment)],
    );
    if (matches.length > MAX_MATCHES) return [literal(pattern) + COMPUTED];
  }
  const found = /\ufdd0$/.test(pattern)
    ? matches
    : matches.filter((match) => disk.kind(match.endsWith('/') ? `${locate(match)}/` : locate(match)));
  const words = found.length > 0 ? found.sort() : [literal(pattern)];
  const swept = /^([^\ufdd0-\ufdd2]*\/)?\ufdd0+\/?$/.exec(pattern);
  if (swept) for (const word of words) sweeps.set(word, disk.realPath(locate(swept[1] ?? '')));
  return words;
}

function nameMatcher(pattern: string): (name: string) => boolean {
  const glob = literal(pattern.replace(/[*?[\]\\(){}+@|]/g, '\\$&')).replace(/\[!/g, '[^');
  const matches = picomatch(glob, { nonegate: true, noextglob: true, nobrace: true });
  return (name) => matches(name);
}
