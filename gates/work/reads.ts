import { isWithin } from '../../state/files/paths.js';
import type { Effect } from '../effects/effect.js';
import type { Facts } from '../facts/facts.js';

type Place = Pick<Facts, 'project' | 'disk'>;

/** What a call really read in the project, by any tool: each file, each search, and each look at its history. */
export function readsIn(effects: readonly Effect[], label: string, { project, disk }: Place): string[] {
  return effects.flatMap((effect) => {
    if (effect.kind === 'run')
      return /^git (log|show|diff|blame|grep)\b/.test(effect.line) ? effect.argv.join(' ') : [];
    const kind = effect.kind === 'read' && isWithin(effect.path, project.root) ? disk.kind(effect.path) : undefined;
    return effect.kind !== 'read' || !kind ? [] : kind === 'file' ? effect.path : effect.recursive ? label : [];
  });
}

/** A project that is nearly empty cannot give more reads than it has files. */
export function readsWanted(usual: number, { project, disk }: Place): number {
  const entries = disk.list(project.root).filter((name) => !name.startsWith('.'));
  return entries.some((name) => disk.kind(`${project.root}/${name}`) === 'folder')
    ? usual
    : Math.min(usual, entries.length);
}
