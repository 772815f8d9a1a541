import { basename } from 'node:path';
import { isWithin } from '../../state/files/paths.js';
import { type Effect, ofKind } from '../effects/effect.js';
import type { Facts } from '../facts/facts.js';

export type Place = Pick<Facts, 'project' | 'disk'>;

/** These open a file, and show none of its text. */
const SHOWS_NOTHING = /^((ba|z|da)?sh|source|\.|node|deno|bun|tsx|python[\d.]*|ruby|php|ls|stat|du|cp|find|realpath)$/;
const SEARCH = /^([efz]?grep|rg|ag|ack)$/;
const GIT_SEARCH = /^git (grep|log\b.* -[SG])/;

/** What a call really read in the project, by any tool: each file, each search, and each look at its history. */
export function readsIn(effects: readonly Effect[], label: string, { project, disk }: Place): string[] {
  return effects.flatMap((effect) => {
    if (effect.kind === 'run')
      return /^git (log|show|diff|blame|grep)\b/.test(effect.line) ? effect.argv.join(' ') : [];
    const kind = effect.kind === 'read' && isWithin(effect.path, project.root) ? disk.kind(effect.path) : undefined;
    if (effect.kind !== 'read' || !kind || isOnlyOpened(effect.path, effects)) return [];
    return kind === 'file' ? effect.path : effect.recursive ? label : [];
  });
}

/** To run a script, or to list it, is not to read it. */
function isOnlyOpened(path: string, effects: readonly Effect[]): boolean {
  const naming = ofKind(effects, 'run').filter(({ argv }) =>
    argv.slice(1).some((word) => basename(word) === basename(path)),
  );
  return naming.length > 0 && naming.every(({ argv }) => SHOWS_NOTHING.test(argv[0] ?? ''));
}

/** What a call searched the project for, each as text that holds the pattern. */
export function searchesIn(effects: readonly Effect[], label: string, { project }: Place): string[] {
  const looksInProject = ofKind(effects, 'read').some(({ path }) => isWithin(path, project.root));
  if (label.startsWith('Grep ')) return looksInProject ? [label.slice('Grep '.length)] : [];

  // The paths are left out, so that a search of src/cart/ is not taken for a search for "cart".
  return ofKind(effects, 'run')
    .filter(({ argv }) => GIT_SEARCH.test(argv.join(' ')) || (looksInProject && SEARCH.test(argv[0] ?? '')))
    .map(({ argv }) =>
      argv
        .slice(1)
        .filter((word) => !/^[\w./-]*\/[\w./-]*$/.test(word))
        .join(' '),
    );
}

/** The project's files whose text a call has written or edited. A copy's text is not seen. */
export const writtenIn = (effects: readonly Effect[], { project }: Place): string[] =>
  ofKind(effects, 'write')
    .filter(({ path, from, how }) => isWithin(path, project.root) && from === undefined && how !== 'attributes')
    .map(({ path }) => path);

/** A project that is nearly empty cannot give more reads than it has files. */
export function readsWanted(usual: number, { project, disk }: Place): number {
  const entries = disk.list(project.root).filter((name) => !name.startsWith('.'));
  return entries.some((name) => disk.kind(`${project.root}/${name}`) === 'folder')
    ? usual
    : Math.min(usual, entries.length);
}
