/** Past this, a prompt is mostly pasted text. */
export const MOST_CHARACTERS = 4000;
const MOST_SYMBOLS = 12;

/** Spelt like identifiers, and found in the strings of many projects. */
const PRODUCTS = new Set(
  `GitHub GitLab JavaScript TypeScript PostgreSQL MySQL MongoDB GraphQL OpenAI OpenAPI OAuth ChatGPT YouTube PayPal LinkedIn
   PowerShell WordPress DevOps WebAssembly iPhone iPad iOS macOS jQuery PyPI NumPy`.split(/\s+/),
);

export interface SymbolMention {
  name: string;
  /** Only a capital marks it, as in "Button", so it may be any name. */
  isDoubtful: boolean;
}

/** The words that may be a path or a file's name. */
export function fileWordsIn(question: string): string[] {
  const text = ownWords(question);
  // Some scripts put no space between a name and the next word, so runs of ASCII are tried as well.
  const words = [/[\p{L}\p{N}_./[\]-]+/gu, /[\w./-]+/g].flatMap((run) => text.match(run) ?? []);
  const trimmed = words.map((word) => word.replace(/^\.\/|\.+$/g, ''));
  return [...new Set(trimmed)].filter((word) => /[./].*\w|^[A-Z]\w+file$|^[A-Z]{6,}$|^readme$/.test(word));
}

/** The words that are spelt as identifiers are, in any language. */
export function symbolsIn(question: string): SymbolMention[] {
  const text = ownWords(question).replace(/[\w./-]*\/[\w./-]*/g, ' ');
  const quoted = [...text.matchAll(/`(?:[\w$]+(?:\.|::|#))*([\w$]+)(?:\([^`]*\))?`/g)].map(([, name = '']) => name);
  const called = text.match(/[A-Za-z_]\w*(?=\(\))/g) ?? [];
  const compound = (text.match(/[A-Za-z_]\w*/g) ?? []).filter((word) =>
    /[a-z\d][A-Z]|[A-Z]{2}[a-z]{2}|[^_]_+[^_]/.test(word),
  );
  const capitalised = text.match(/(?<=[^.!?\s] )[A-Z][a-z]{2,}\b/g) ?? [];

  const certain = [...quoted, ...called, ...compound];
  return [...new Set([...certain, ...capitalised])]
    .filter((name) => /^[A-Za-z_$]./.test(name) && !PRODUCTS.has(name))
    .slice(0, MOST_SYMBOLS)
    .map((name) => ({ name, isDoubtful: !certain.includes(name) }));
}

/** The paths after `@`, whose files claude puts into the context with the prompt. */
export function attachmentsIn(prompt: string): string[] {
  return [...prompt.matchAll(/(?<!\S)@(?:"([^"]+)"|([^\s#]+))/g)].map(
    ([, quoted, bare = '']) => quoted ?? bare.replace(/[.,;:!?)？。]+$/, ''),
  );
}

/** Code that is pasted is there to be seen, and a URL's path is not the project's. */
const ownWords = (question: string): string =>
  question.slice(0, MOST_CHARACTERS).replace(/```[\s\S]*?(```|$)|\b(https?:\/\/|www\.)\S+/g, ' ');
