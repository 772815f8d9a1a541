/** Rust keeps tests inside the source. These functions take the two apart. */

const LITERAL_OR_COMMENT =
  /\/\/.*|\/\*[\s\S]*?\*\/|\bb?r(#*)"[\s\S]*?"\1|"(?:[^"\\]|\\[\s\S])*"|'(?:[^'\\]|\\.[^']{0,8})'/g;
const TEST_ITEM =
  /^[ \t]*(?:#\[[^\n]*\]\s*){0,8}?#\[(?:cfg\((?:all\()?test\b[^\n]*?|(?:\w+::)*(?:test|rstest)\b[^\n]*?)\]/gm;
const DOC_COMMENT = /(?:^[ \t]*\/\/[/!].*\n)+/gm;
const MODULE = /^[ \t]*(?:pub(?:\([^)]*\))? +)?mod +(\w+);/gm;

export interface RustFile {
  source: string;
  /** Test modules and test functions, with their attributes. */
  tests: string[];
  /** The examples in its doc comments that are run, fences and all. */
  doctests: string[];
}

export function splitRust(text = ''): RustFile {
  // Braces inside strings and comments must not count.
  const masked = text.replace(LITERAL_OR_COMMENT, (match) => match.replace(/[^\n]/g, ' '));
  const file: RustFile = { source: '', tests: [], doctests: doctestsIn(text) };

  let done = 0;
  for (const { index, 0: attributes } of masked.matchAll(TEST_ITEM)) {
    if (index < done) continue;
    const end = endOfItem(masked, index + attributes.length);
    const item = text.slice(index, end);
    // A field or a method that only tests see cannot stand by itself at the end of a file.
    if (/^[ \t]/.test(item) && !/\btest\]/.test(attributes)) continue;

    file.source += text.slice(done, index);
    file.tests.push(item);
    done = end;
  }
  file.source += text.slice(done);
  return file;
}

/**
 * The old source with the new tests. `hasTests` says whether a module that is new has any: such a module stays
 * declared, or its tests would not be compiled.
 */
export function withNewTests(
  before: string | undefined,
  after: string | undefined,
  hasTests: (module: string) => boolean,
): string | undefined {
  if (after === undefined) return before;
  const [old, now] = [splitRust(before), splitRust(after)];

  const declared = new Set([...old.source.matchAll(MODULE)].map(([, name]) => name));
  const modules = [...now.source.matchAll(MODULE)].flatMap(([line, name = '']) =>
    !declared.has(name) && hasTests(name) ? line : [],
  );
  const doctests = now.doctests
    .filter((example) => !old.doctests.includes(example))
    .map((example, index) => `${example.replace(/^/gm, '/// ')}\npub const NEW_DOCTEST_${index}: () = ();`);

  const added = [...modules, ...doctests, ...now.tests];
  if (before === undefined && added.length === 0) return undefined;
  return `${[old.source.trimEnd(), ...added].join('\n\n')}\n`;
}

function doctestsIn(text: string): string[] {
  const prose = (text.match(DOC_COMMENT) ?? []).map((block) => block.replace(/^[ \t]*\/\/[/!] ?/gm, ''));
  return prose
    .flatMap((block) => block.match(/^```.*\n[\s\S]*?^```/gm) ?? [])
    .filter((example) => !/^```.*\b(ignore|no_run|text|toml|sh|json)\b/.test(example));
}

function endOfItem(masked: string, start: number): number {
  let depth = 0;
  for (let index = start; index < masked.length; index++) {
    const char = masked.charAt(index);
    if ('{(['.includes(char)) depth++;
    else if ('})]'.includes(char)) depth--;
    if (depth <= 0 && (char === '}' || char === ';')) return masked[index + 1] === ';' ? index + 2 : index + 1;
  }
  return masked.length;
}
