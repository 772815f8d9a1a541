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
  /** For each of those, the inline modules that it stands in, outermost first. */
  places: string[][];
  /** The examples in its doc comments that are run, fences and all. */
  doctests: string[];
}

/** Tests among `kept` stay in the source. */
export function splitRust(text = '', kept: readonly string[] = []): RustFile {
  const masked = withoutLiterals(text);
  const modules = inlineModules(masked);
  const file: RustFile = { source: '', tests: [], places: [], doctests: doctestsIn(text) };

  let done = 0;
  for (const { index, 0: attributes } of masked.matchAll(TEST_ITEM)) {
    if (index < done) continue;
    const end = endOfItem(masked, index + attributes.length);
    const item = text.slice(index, end);
    // A field or a method that only tests see belongs to its type.
    if (
      /^[ \t]/.test(item) &&
      !/\btest\]/.test(attributes) &&
      !/^\s*(pub )?mod /.test(masked.slice(index + attributes.length, end))
    )
      continue;

    if (kept.includes(item)) {
      file.source += text.slice(done, end);
      done = end;
      continue;
    }
    file.source += text.slice(done, index);
    file.tests.push(item);
    file.places.push(modules.flatMap(({ name, start, end: last }) => (start < index && index < last ? name : [])));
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
  // What has not changed stays where it is, since a macro has to come before its use.
  const unchanged = splitRust(before).tests.filter((item) => after.includes(item));
  const [old, now] = [splitRust(before, unchanged), splitRust(after, unchanged)];

  const declared = new Set([...old.source.matchAll(MODULE)].map(([, name]) => name));
  const modules = [...now.source.matchAll(MODULE)].flatMap(([line, name = '']) =>
    !declared.has(name) && hasTests(name) ? line : [],
  );
  const doctests = now.doctests
    .filter((example) => !old.doctests.includes(example))
    .map((example, index) => `${example.replace(/^/gm, '/// ')}\npub const NEW_DOCTEST_${index}: () = ();`);

  const added = [...modules, ...doctests];
  if (before === undefined && added.length + now.tests.length === 0) return undefined;

  const source = [old.source.trimEnd(), ...added].join('\n\n');
  return `${now.tests.reduce((text, test, index) => withItem(text, test, now.places[index] ?? []), source)}\n`;
}

/** Puts an item at the end of the module that it stood in. A module that the old source lacks is made for it. */
function withItem(source: string, item: string, place: string[]): string {
  const name = place.at(-1);
  if (name === undefined) return `${source}\n\n${item}`;

  const module = inlineModules(withoutLiterals(source)).find((each) => each.name === name);
  if (!module) return withItem(source, `mod ${name} {\n${item}\n}`, place.slice(0, -1));
  return `${source.slice(0, module.end - 1)}\n${item}\n${source.slice(module.end - 1)}`;
}

/** Braces inside strings and comments must not count. The text keeps its length. */
const withoutLiterals = (text: string): string =>
  text.replace(LITERAL_OR_COMMENT, (match) => match.replace(/[^\n]/g, ' '));

const inlineModules = (masked: string): { name: string; start: number; end: number }[] =>
  [...masked.matchAll(/\bmod +(\w+)\s*\{/g)].map(({ index, 1: name = '' }) => ({
    name,
    start: index,
    end: endOfItem(masked, index),
  }));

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
