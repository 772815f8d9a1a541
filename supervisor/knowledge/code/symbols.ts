import type { Project } from '../../../state/project/project.js';
import { isRepository } from '../../platform/git/repository.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';

/** The files that hold any of these identifiers as a whole word, from the project's root. */
export async function filesHolding(project: Project, names: readonly string[], signal: AbortSignal): Promise<string[]> {
  if (names.length === 0) return [];

  const scope = isRepository(project) ? '--untracked' : '--no-index';
  const patterns = names.flatMap((name) => ['-e', name]);
  const output = await git(
    [
      'grep',
      '-lzIFw',
      '--no-color',
      '--no-full-name',
      '--no-recurse-submodules',
      scope,
      '--exclude-standard',
      ...patterns,
    ],
    { cwd: project.root, signal, accept: [1] },
  );
  return nulSeparated(fromBytes(output));
}

const asWord = (name: string): string => `(?<![\\w$])${name.replaceAll('$', '\\$')}(?![\\w$])`;

export const uses = (code: string, name: string): boolean => new RegExp(asWord(name)).test(code);

/** A guess that serves most languages: the name follows a keyword that declares, or opens a method or an assignment. */
export function defines(code: string, name: string): boolean {
  const declared = `\\b(function|class|interface|type|enum|struct|trait|module|def|fn|fun|func( \\([^)\\n]*\\))?|const|let|var|val) +${asWord(name)}`;
  const opensLine = `^[ \\t]*(\\w+ ){0,4}${asWord(name)}( *=[^=]|\\([^()\\n]*\\)(: [^\\n]*)? *\\{)`;
  return new RegExp(`${declared}|${opensLine}`, 'm').test(code);
}
