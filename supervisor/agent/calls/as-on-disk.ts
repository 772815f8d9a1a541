import type { Effect } from '../../../gates/effects/effect.js';
import { Spelling } from '../../../state/files/spelling.js';
import type { Project } from '../../../state/project/project.js';

/** Spells the paths of effects as the disk does. Where it ignores case, `rm -rf .GIT` removes `.git`, and is judged so. */
export function asOnDisk(effects: readonly Effect[], { root, workTree, home }: Project): Effect[] {
  const spelling = new Spelling([root, workTree, home]);
  return effects.map((effect) => {
    if ('paths' in effect) return { ...effect, paths: effect.paths.map((path) => spelling.of(path)) };
    if (!('path' in effect)) return effect;

    const spelt = { ...effect, path: spelling.of(effect.path) };
    return spelt.kind === 'delete' && spelt.empties ? { ...spelt, empties: spelling.of(spelt.empties) } : spelt;
  });
}
