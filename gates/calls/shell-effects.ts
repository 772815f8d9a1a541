import type { Environment } from '../../state/project/project.js';
import { bounded } from '../../state/text/time-limit.js';
import type { Disk } from '../effects/disk.js';
import type { Effect } from '../effects/effect.js';
import type { Stream } from '../effects/shell/invocation.js';
import { Scope } from '../effects/shell/scope.js';
import { SHELL_LIMITS, TooComplex, Walk } from './shell-walk.js';

export interface Surroundings {
  disk: Disk;
  env: Environment;
}

/** Starting the timer costs as much as judging a usual command. */
const TIMED_FROM_CHARACTERS = 20_000;

export function shellEffects(source: string, cwd: string, { disk, env }: Surroundings): Effect[] {
  const walk = new Walk(disk, new Scope(cwd, env));
  const run = (): Stream => walk.source(source, undefined);
  try {
    if (source.length < TIMED_FROM_CHARACTERS) run();
    else
      bounded(SHELL_LIMITS.seconds * 1000, run, () => {
        throw new TooComplex(`reading it takes over ${SHELL_LIMITS.seconds} s`);
      });
  } catch (error) {
    if (!(error instanceof TooComplex || error instanceof RangeError)) throw error;
    walk.emit({
      kind: 'unknown',
      why: error instanceof TooComplex ? error.message : 'it is too large',
      unjudged: true,
    });
  }
  return walk.effects;
}
