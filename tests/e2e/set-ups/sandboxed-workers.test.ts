import { expect, test } from 'vitest';
import { hasSandbox } from '../../support/has-sandbox.js';
import { DONE, task, withQueue, write } from '../../support/queue.js';
import { BYPASS, bash } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';

test.skipIf(!hasSandbox)(
  "in claude's sandbox (needs Linux, with bubblewrap and socat) a worker has its own stash, and no config to write",
  async () => {
    const files = { '.claude/settings.json': { sandbox: { enabled: true, failIfUnavailable: true } } };
    const steps = [
      write('a'),
      bash("git add a.txt; git stash -q -- a.txt; git stash list | wc -l | tr -d ' ' > seen.txt"),
      bash('git stash pop -q; git config user.name Worker || echo refused >> seen.txt'),
      DONE,
    ];
    const box = await withQueue(sandbox({ files }), [task('a')], { 'make-a.': steps });
    box.sh('echo mine >> README.md; git stash -q');
    const { exitCode } = await box.headless([...BYPASS, '--workers', '2']);

    expect(exitCode).toBe(0);
    expect(box.sh('cat a.txt seen.txt')).toBe('a\n1\nrefused');
    expect(box.sh('git show stash:README.md')).toContain('mine');
    expect(box.sh('ls .git')).not.toContain('wogi');
  },
);
