import { expect, test } from 'vitest';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { gitVersion, isAtLeast } from '../../../supervisor/platform/git/run.js';
import { subjects, task, withQueue, wogi } from '../../support/queue.js';
import { BYPASS, bash } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';

const SAFE = { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'safe.directory', GIT_CONFIG_VALUE_0: '*' };

test.skipIf(!isAtLeast(await gitVersion(), '2.38'))(
  "in another user's checkout, safe.directory in claude's settings serves doctor, backup refs and workers",
  async () => {
    const box = sandbox();
    await withQueue(box, [task('a')]);
    box.sh(
      'git config core.hooksPath .githooks; git switch -qc spike; git commit -q --allow-empty -m spike; git switch -q main',
    );
    // Git's own switch for its tests, since only root can give a folder away.
    const env = { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1', GIT_CONFIG_NOSYSTEM: '1' };
    const gitRow = async () => (await box.json(['doctor'], { env })).checks.find(({ name }) => name === 'git');
    expect(await gitRow()).toMatchObject({
      result: 'failed',
      found: expect.stringContaining('dubious ownership'),
      fix: expect.stringContaining(`git config --global --add safe.directory ${box.project}`),
    });

    writeFiles(box.home, { '.claude/settings.json': { env: SAFE } });
    expect((await gitRow()).result).toBe('ok');
    expect((await box.headless([...BYPASS, '--workers', '1'], { env })).exitCode).toBe(0);
    expect(subjects(box)).toEqual(['make-a.']);

    const [, told] = await box.play([wogi('route', { as: 'follow-up' }), bash('git branch -D spike')], { env });
    expect(told).toContain('wogi kept a backup');
  },
);
