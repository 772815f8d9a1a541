import { join, relative } from 'node:path';
import { type Effect, ofKind } from '../../../gates/effects/effect.js';
import type { Coverage, Gap } from '../../../gates/facts/facts.js';
import { isWithin } from '../../../state/files/paths.js';
import type { Project } from '../../../state/project/project.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';

/** Why a folder gets no checkpoints at all. */
export function refusalFor(root: string, { home }: Project): string | undefined {
  if (root === home) return 'this is the home folder';
  return isWithin(home, root) ? 'this folder holds the home folder' : undefined;
}

/** Asks git about the files that are left out, when a call would have git overwrite or remove files. */
export async function coverageOf(root: string, gaps: Gap[], effects: readonly Effect[]): Promise<Coverage> {
  const unsaved = gaps.filter(({ why }) => why === 'unsaved').map(({ path }) => relative(root, path));
  if (unsaved.length === 0 || !ofKind(effects, 'git').some((effect) => 'paths' in effect)) return { root, gaps };
  const status = await git(
    ['--literal-pathspecs', 'status', '--porcelain', '-z', '-uall', '--no-renames', '--', ...unsaved],
    { cwd: root },
  );
  const states = new Map(
    nulSeparated(status).map((line) => [
      join(root, fromBytes(line.slice(3))),
      line.startsWith('??') ? ('untracked' as const) : ('modified' as const),
    ]),
  );
  return { root, gaps: gaps.map((gap) => ({ ...gap, inGit: states.get(gap.path) })) };
}
