import { appendFileSync } from 'node:fs';
import { join } from 'node:path';

const NAME = 'wogi-wake-up';

/**
 * The `FileChanged` hook by which wogi starts a turn without a key: claude wakes when an `asyncRewake` hook exits with 2.
 * Claude watches each path in the matcher, and then compares the matcher with the file's name alone.
 */
export function wakeHook(runDir: string): object {
  const path = join(runDir, NAME);
  appendFileSync(path, '');
  const hook = {
    type: 'command',
    command: 'echo "Go on with what wogi has attached." >&2; exit 2',
    asyncRewake: true,
    rewakeMessage: 'wogi:',
    rewakeSummary: 'wogi has news for claude',
  };
  return { matcher: `${path}|${NAME}`, hooks: [hook] };
}

export const wakeByFile = (runDir: string): void => appendFileSync(join(runDir, NAME), '.');
