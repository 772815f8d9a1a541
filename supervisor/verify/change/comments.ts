import { basename } from 'node:path';

const STRING = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`;
const SLASHES = new RegExp(String.raw`${STRING}|\x60[^\x60]*\x60|\\.|(\/\/.*|\/\*[\s\S]*?(?:\*\/|$(?![\s\S])))`, 'gm');
const STYLES = new RegExp(String.raw`${STRING}|url\([^)]*\)|(\/\/.*|\/\*[\s\S]*?\*\/)`, 'g');
const SPACES = new RegExp(String.raw`${STRING}|\x60[^\x60]*\x60|(?<=\S)( {2,})`, 'g');
const HASHES = new RegExp(String.raw`${STRING}|((?:^|(?<=\s))#(?!!).*)`, 'gm');
/** A string that is a statement of its own is a docstring. */
const PYTHON = new RegExp(
  String.raw`((?<=(?:^|:[ \t]*\n)\s{0,200})r?"""[\s\S]*?""")|"""[\s\S]*?"""|'''[\s\S]*?'''|${STRING}|(#.*)`,
  'g',
);

const SYNTAXES: [names: RegExp, pattern: RegExp][] = [
  [/\.([cm]?[jt]sx?|jsonc|rs|go|java|kts?|scala|swift|cs|c|h|cc|cpp|hpp|php|dart|vue|svelte|gradle)$/, SLASHES],
  [/\.(s?css|less)$/, STYLES],
  [/\.pyi?$/, PYTHON],
  [/\.(rb|sh|bash|ya?ml|toml|exs?|cfg|ini|cmake)$|^(Makefile|Dockerfile|[Jj]ustfile|Gemfile)$/, HASHES],
];

/** The text less its comments, line for line. A language that wogi does not know is left as it is. */
export function withoutComments(path: string, text: string): string {
  const pattern = SYNTAXES.find(([names]) => names.test(basename(path)))?.[1];
  if (!pattern) return text;

  return text.replace(pattern, (match, first: unknown, second: unknown) =>
    typeof first === 'string' || typeof second === 'string' ? match.replace(/[^\n]/g, '') : match,
  );
}

export const hasComments = (path: string): boolean => SYNTAXES.some(([names]) => names.test(basename(path)));

/** Whether two versions of a file differ only in comments, blank lines and doubled spaces. */
export function isSameCode(path: string, one = '', other = ''): boolean {
  if (!hasComments(path)) return one === other;

  const code = (text: string): string =>
    withoutComments(path, text)
      .replace(SPACES, (match, spaces) => (spaces ? ' ' : match))
      .split('\n')
      .map((line) => line.trimEnd())
      .filter(Boolean)
      .join('\n');
  return code(one) === code(other);
}
