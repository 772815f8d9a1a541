import { parseOptions } from '../programs/options.js';

/** An argument that is not an option. */
export interface Word {
  text: string;
  /** It follows an option, and which options take a value is not known for most programs. */
  mayBeValue: boolean;
}

const TAKES_NO_VALUE = /=|^--$|^-[yq]$|^--(yes|force|quiet|silent|verbose|debug|json|recursive|non?-.*)$/;

export const wordsOf = (args: readonly string[]): Word[] =>
  args.flatMap((text, index) => {
    const before = args[index - 1] ?? '';
    return text.startsWith('-') ? [] : { text, mayBeValue: before.startsWith('-') && !TAKES_NO_VALUE.test(before) };
  });

/** Gives the word that makes a command fit, if it does. */
export type Phrase = (args: readonly string[]) => string | undefined;

/**
 * Reads phrases such as `volume rm|prune, down -v|--volumes`. A phrase's words must open the command, and its options
 * may stand anywhere. `*` is any text within a word, and `...` any number of words. The last word is the verb,
 * but one in brackets is only what the verb acts on.
 */
export const phrases = (text: string): Phrase[] => text.split(',').map(phrase);

function phrase(text: string): Phrase {
  const parts = text.trim().split(/\s+/);
  const options = parts.filter((part) => part.startsWith('-')).map((part) => part.split('|'));
  const patterns = parts.filter((part) => !part.startsWith('-')).map(patternOf);

  return (args) => {
    const verb = verbIn(wordsOf(args), patterns);
    if (verb === undefined) return undefined;
    const given = options.map((spellings) => spellings.find((spelling) => hasOption(args, spelling)));
    return given.includes(undefined) ? undefined : verb || given[0];
  };
}

interface WordPattern {
  pattern: RegExp;
  isVerb: boolean;
}

/** Undefined stands for any number of words. */
function patternOf(part: string): WordPattern | undefined {
  if (part === '...') return undefined;
  const source = part.replaceAll('.', '\\.').replaceAll('*', '\\S*');
  return { pattern: new RegExp(`^(?:${source})$`), isVerb: !part.startsWith('(') };
}

/** The verb, if all the patterns fit in order. It is empty for a phrase of options alone. */
function verbIn(words: Word[], patterns: (WordPattern | undefined)[], verb = ''): string | undefined {
  if (patterns.length === 0) return verb;
  const skipsAny = patterns[0] === undefined;
  const [next, ...later] = skipsAny ? patterns.slice(1) : patterns;

  for (const [index, { text, mayBeValue }] of words.entries()) {
    const found = next?.pattern.test(text)
      ? verbIn(words.slice(index + 1), later, next.isVerb ? text : verb)
      : undefined;
    if (found !== undefined || !(skipsAny || mayBeValue)) return found;
  }
  return undefined;
}

/** A letter may be one of several, as in `-fv`. A longer name must be spelt in full. */
export const hasOption = (args: readonly string[], name: string): boolean =>
  name.length === 2
    ? parseOptions(args).has(name)
    : args.some((arg) => arg === name || (arg.startsWith(`${name}=`) && !/=(false|none)$/.test(arg)));
