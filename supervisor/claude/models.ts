import type { Project } from '../../state/project/project.js';

const NEXT_CHEAPER: [author: RegExp, reviewer: string][] = [
  [/fable|mythos/, 'opus'],
  [/opus|^default$/, 'sonnet'],
  [/sonnet|haiku/, 'haiku'],
];

/** A model other than the author's and no dearer, if wogi knows of one. Claude's default is Opus. */
export const peerOf = (author = 'default'): string | undefined => NEXT_CHEAPER.find(([name]) => name.test(author))?.[1];

const refusedByHome = new Map<string, Set<string>>();

/** The models that wogi chose and the person's API refused. A session and its workers share the list until wogi ends. */
export function refusedModels({ claudeHome }: Project): Set<string> {
  const refused = refusedByHome.get(claudeHome) ?? new Set();
  refusedByHome.set(claudeHome, refused);
  return refused;
}
