import { pathToFileURL } from 'node:url';

/** A test's name, from its file or package inwards. */
export const testName = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(' > ');

export const withoutPosition = (location: string): string => location.replace(/:\d+(?::\d+)?$/, '');

export const isTestFile = (file: string): boolean => /(?:^|[/._])(?:tests?|specs?)[/._]/.test(file);

/** Gives a function that takes out of a name what differs between two copies of a project. */
export function stableNamer(folders: readonly string[]): (name: string) => string {
  const spellings = folders
    .flatMap((folder) => [pathToFileURL(folder).href, folder])
    .map((spelling) => spelling.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'));
  const folderPattern = new RegExp(`(?<![\\w./-])(?:${spellings.join('|')})(/|(?![\\w.-]))`, 'g');

  return (name) =>
    name
      .replace(folderPattern, (_match: string, slash: string) => (slash ? '' : '.'))
      .replace(/ at 0x[0-9a-f]+>/g, '>')
      .replace(/^\.\//, '')
      .trim();
}
