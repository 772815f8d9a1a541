import { basename, dirname, extname, relative } from 'node:path';
import { matchesAny } from '../../../state/files/globs.js';
import { isTest } from '../../../state/project/source-files.js';
import { realDisk } from '../../platform/disk.js';
import { mapInSlices } from '../../platform/slices.js';
import { withoutComments } from './comments.js';

const DOCUMENT = /\.(md|markdown|rst|adoc|asciidoc|org)$/i;
const WELL_KNOWN =
  /^(readme|changelog|changes|history|news|licen[cs]e|copying|notice|authors|contributors|contributing|code_of_conduct|security|claude|agents)(-\w{2,7}|([._-][\w-]{2,7})?\.(md|markdown|rst|adoc|txt))?$/i;
const DOCS_FOLDER = /(^|\/)(docs?|documentation|wiki|adrs?|rfcs?|\.changeset|changelog\.d|\.github)\//i;
const BESIDE_DOCUMENTS = /\.(txt|[1-9]|png|jpe?g|gif|svg|webp|pdf)$/i;
/** Text that a model is given, or that the product shows. */
const PRODUCT_TEXT = /(^|\/)(prompts?|skills?|templates?)\/|^[^/]*(prompt|skill|template)[^/]*$|requirements/i;
const CODE = /\.([cm]?[jt]sx?|vue|svelte|astro|py|rs|go|rb|java|kt|cs|php|exs?|c|cc|cpp|swift|sh)$/;
/** These name a README to put it in a package, and not to act on it. */
const PACKAGING = /(^|\/)(setup\.py|conf\.py|mix\.exs|scripts\/.*|[^/]*\.config\.\w+)$/;

export type Reader = 'nobody' | 'tests' | 'product';

/** wogi's guess, by its path alone, that a file is documentation. */
function looksLikeProse(path: string): boolean {
  if (WELL_KNOWN.test(basename(path)) && !CODE.test(path)) return !isTest(path);
  if (PRODUCT_TEXT.test(path) || isTest(path) || /^(src|lib|app)\//.test(path)) return false;
  if (DOCS_FOLDER.test(path)) return DOCUMENT.test(path) || BESIDE_DOCUMENTS.test(path);
  return DOCUMENT.test(path) && !path.includes('/');
}

/** For each of these files that is prose, who reads it besides people. `globs` are the config's, and replace the guess. */
export async function proseAmong(
  paths: readonly string[],
  globs: readonly string[] | undefined,
  root: string,
  files: readonly string[],
): Promise<Map<string, Reader>> {
  const prose = paths.filter((path) => (globs ? isListed(path, globs) : looksLikeProse(path)));
  const readers = new Map(prose.map((path): [string, Reader] => [path, 'nobody']));
  if (globs || prose.length === 0) return readers;

  const code = files.map((file) => ({ file, name: relative(root, file) }));
  await mapInSlices(
    code.filter(({ name }) => CODE.test(name) && !PACKAGING.test(name) && !DOCS_FOLDER.test(name)),
    ({ file, name }) => {
      const text = realDisk.text(file) ?? '';
      for (const path of prose.filter(
        (each) =>
          (text.includes(basename(each)) || text.includes(`${dirname(each)}/`)) && readers.get(each) !== 'product',
      )) {
        const source = withoutComments(name, text);
        const line = lineThatOpens(path, source) ?? lineThatComputes(path, source);
        // Rust runs the examples of a README that it includes as documentation.
        if (line) readers.set(path, isTest(name) || /\bdoc *=/.test(line) ? 'tests' : 'product');
      }
    },
  );
  return readers;
}

function isListed(path: string, written: readonly string[]): boolean {
  const globs = written.map((glob) =>
    glob
      .trim()
      .replaceAll('\\', '/')
      .replace(/^(!?)\.?\//, '$1'),
  );
  const excluded = globs.flatMap((glob) => (glob.startsWith('!') ? glob.slice(1) : []));
  const included = globs.filter((glob) => !glob.startsWith('!'));
  return matchesAny(path, included) && !matchesAny(path, excluded);
}

/** A string that is the file's path, or the end of it. A tool may name any project's README, so that one must be opened too. */
function lineThatOpens(path: string, code: string): string | undefined {
  const isThisFile = (named: string): boolean => `/${path}`.endsWith(`/${named.replace(/^(\.*\/)+/, '')}`);
  const opens = /read|open|include|import|require|load|embed|cat /i;
  return code
    .split('\n')
    .filter((line) => line.includes(basename(path)))
    .filter((line) => !WELL_KNOWN.test(basename(path)) || opens.test(line.replaceAll(basename(path), '')))
    .find((line) => (line.match(/(?<=["'`}])[\w./-]+(?=(\?\w+)?["'`])/g) ?? []).some(isThisFile));
}

/** A path into the file's folder whose name is filled in, such as `docs/${topic}.md`. */
function lineThatComputes(path: string, code: string): string | undefined {
  if (!path.includes('/')) return undefined;
  return code.split('\n').find((line) => {
    const [, rest = ''] = line.split(`${dirname(path)}/`);
    return !line.includes('://') && /^(\$?\{|%s|["'] *\+)/.test(rest) && rest.includes(extname(path));
  });
}
