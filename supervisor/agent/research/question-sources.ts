import { basename, dirname, parse } from 'node:path';
import { fileWordsIn, type SymbolMention, symbolsIn } from '../../../gates/prompts/mentions.js';
import { subjectsOf, topicOf } from '../../../gates/prompts/question-topic.js';
import type { Project } from '../../../state/project/project.js';
import { isLockFile, isTest } from '../../../state/project/source-files.js';
import { projectFiles, sourceText } from '../../knowledge/code/files.js';
import { defines, filesHolding, uses } from '../../knowledge/code/symbols.js';
import { mapInSlices } from '../../platform/slices.js';
import { withoutComments } from '../../verify/change/comments.js';

/** How many of the files that hold a symbol are opened, to see which of them defines it. */
const MOST_OPENED = 100;
const NOT_CODE = /\.(md|markdown|rst|adoc|txt|csv|log|svg|png|jpe?g|map|min\.js)$|^\.claude\/|^[^.]*[A-Z]{6}$/;

/** A file, a folder or a symbol that a question names. */
export interface Source {
  /** A search for this is as good as a read. */
  term: string;
  isSymbol?: boolean;
  /** From the project's root, the likeliest first. A read of any one will do. */
  files: string[];
}

export interface Sources {
  named: Source[];
  isAboutCode: boolean;
}

/** What in the project a question rests on. */
export async function sourcesOf(question: string, project: Project, signal: AbortSignal): Promise<Sources> {
  const topic = topicOf(question);
  const fileWords = fileWordsIn(question);
  const symbols = symbolsIn(question);
  const subjects = topic === 'unclear' ? subjectsOf(question) : [];
  if (topic !== 'code' && [fileWords, symbols, subjects].every(({ length }) => length === 0))
    return { named: [], isAboutCode: false };

  const names = symbols.map(({ name }) => name);
  const [files, holders] = await Promise.all([projectFiles(project), filesHolding(project, names, signal)]);
  const index = await indexByName(files);
  const namedFiles = fileWords.flatMap((word) => fileSource(word, index) ?? []);

  const own = new Set(files);
  const candidates = await openSome(
    holders.filter((file) => own.has(file)),
    names,
    project,
  );
  const namedSymbols = symbols
    .filter(({ name }) => !namedFiles.some(({ term }) => term.includes(name)))
    .flatMap((symbol) => symbolSource(symbol, candidates, index, topic === 'elsewhere') ?? []);

  const namesPart = subjects.some((word) =>
    [word, word.replace(/s$/, ''), `${word}s`].some((form) => index.get(form)?.some(isCode)),
  );
  return {
    named: [...namedFiles, ...namedSymbols],
    isAboutCode: topic === 'code' ? files.some(isCode) : namesPart,
  };
}

const isCode = (file: string): boolean => !NOT_CODE.test(file) && !isLockFile(file);

/** The files by each name that they go by, in lower case: with the extension, without it, and their folder's. */
type Index = ReadonlyMap<string, string[]>;

async function indexByName(files: readonly string[]): Promise<Index> {
  const index = new Map<string, string[]>();
  await mapInSlices(files, (file) => {
    const { base, name, dir } = parse(file.toLowerCase());
    for (const key of new Set([base, name, basename(dir)])) {
      const known = index.get(key);
      if (known) known.push(file);
      else index.set(key, [file]);
    }
  });
  return index;
}

function fileSource(word: string, index: Index): Source | undefined {
  const path = word.replace(/\/$/, '');
  // "Next.js" is not the file next.js, though people do write readme.md for README.md.
  const fold = (text: string): string => (path === path.toLowerCase() ? text.toLowerCase() : text);
  const endsInPath = (name: string): boolean => `/${fold(name)}`.endsWith(`/${path}`) || path.endsWith(`/${name}`);
  const namesOf = (file: string): string[] => [
    file,
    file.replace(/\.\w+$/, ''),
    ...(word.includes('/') ? [dirname(file)] : []),
  ];

  const files = index.get(basename(path).toLowerCase())?.filter((file) => namesOf(file).some(endsInPath)) ?? [];
  return files.length > 0 ? { term: parse(path).name, files: files.sort((a, b) => a.length - b.length) } : undefined;
}

interface Candidate {
  file: string;
  /** Undefined if it was not opened. */
  text: string | undefined;
  /** The text less its comments. Empty for a document. */
  code: string;
}

function openSome(files: string[], names: string[], project: Project): Promise<Candidate[]> {
  const isNamesake = (file: string): boolean => names.includes(parse(file).name);
  const groups = [files.filter(isNamesake), files.filter((file) => isCode(file) && !isTest(file)), files];
  return mapInSlices([...new Set(groups.flat())].entries(), ([rank, file]) => {
    const text = rank < MOST_OPENED ? sourceText(project, file) : undefined;
    return { file, text, code: text && isCode(file) ? withoutComments(file, text) : '' };
  });
}

/** A question about something else may name what the project merely uses, so there only a definition counts. */
function symbolSource(
  { name, isDoubtful }: SymbolMention,
  candidates: Candidate[],
  index: Index,
  isElsewhere: boolean,
): Source | undefined {
  const holders = candidates.filter(({ text }) => text === undefined || uses(text, name));
  const whose = (test: typeof uses): string[] => holders.filter(({ code }) => test(code, name)).map(({ file }) => file);
  const modules = index.get(name.toLowerCase())?.filter((file) => parse(file).name === name && isCode(file)) ?? [];

  const definers = [...whose(defines), ...modules];
  const best = definers.length > 0 || isDoubtful || isElsewhere ? definers : whose(uses);
  return best.length > 0
    ? { term: name, isSymbol: true, files: [...best, ...holders.map(({ file }) => file)] }
    : undefined;
}
