import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { TaskStore } from '../../../supervisor/tasks/task-store.js';
import { hasSandbox } from '../../support/has-sandbox.js';
import { DONE, QUEUE, task, withQueue, write } from '../../support/queue.js';
import { WOGI } from '../../support/repo.js';
import { BYPASS, bash, finding, REVIEW, review } from '../../support/sandbox.js';
import { sandbox, served } from '../../support/test-sandbox.js';

const ON = { enabled: true, failIfUnavailable: true };
const settings = (more = {}) => ({ '.claude/settings.json': { sandbox: { ...ON, ...more } } });
const files = { [REVIEW]: review(finding('F1')) };
const removeReview = bash(`rm ${REVIEW}`);
const isOutside = (box) => existsSync(join(box.home, 'outside'));

describe.skipIf(!hasSandbox)("claude's sandbox (needs Linux, with bubblewrap and socat)", () => {
  test('calls run and are gated, and no more is open than the port', async () => {
    const box = await served({}, { files: { ...files, ...settings() } });
    const told = await box.play(
      [
        bash('echo made > made.txt; touch ~/outside'),
        removeReview,
        bash(`curl -s --noproxy '' -o /dev/null -w 'status %{http_code}' ${box.model.url}/other`),
        bash(`cat ${box.root}/tmp/wogi-*/settings.json; echo read nothing`),
        bash(`sh -c 'exec "$@"' sh ${process.execPath} "$(echo ${WOGI})" init --yes`),
      ],
      { args: ['--permission-mode', 'acceptEdits', '--allowedTools', 'Bash'] },
    );
    expect(box.read('made.txt')).toBe('made\n');
    expect(isOutside(box)).toBe(false);
    expect(told[1]).toContain("wogi's deferral gate");
    expect(told[2]).toContain('status 403');
    expect(told[3]).toContain('read nothing');
    expect(told[3]).not.toContain('Bearer');
    expect(told[4]).toMatch(/person/);
    expect((await box.wogi(['doctor'])).stdout).toMatch(/✓ hooks.*✓ sandbox +on; wogi opens only its own port/s);
  });

  test.each([
    [{}, ['--managed-settings', '{"sandbox":{"network":{"allowManagedDomainsOnly":true}}}']],
    [{ network: { deniedDomains: ['*'] } }, []],
  ])('with %j and %j the port stays closed, and calls still run and are gated', async (more, args) => {
    const box = await served({}, { files: { ...files, ...settings(more) } });
    const told = await box.play([bash('echo made > made.txt'), removeReview], { args: [...BYPASS, ...args] });
    expect(box.read('made.txt')).toBe('made\n');
    expect(told[1]).toContain("wogi's deferral gate");
  });

  test('a hook that takes the relay blocks the call when wogi does not answer', async () => {
    const box = await served({}, { files: settings({ network: { deniedDomains: ['*'] } }) });
    const breakRelay = async () => box.sh(`rm ${box.root}/tmp/wogi-*/relay.*`);
    await box.play([{ when: breakRelay, ...bash('echo made > made.txt') }]);
    expect(box.read('made.txt')).toBeUndefined();
  });

  test.each([[[]], [['--workers', '2']]])("its placeholder files are nobody's change (%j)", async (args) => {
    const steps = [
      bash('until [ -e ~/done ]; do sleep 0.2; done', { run_in_background: true }),
      bash('until [ -e .mcp.json ]; do sleep 0.1; done; echo a > a.txt'),
      DONE,
      { when: async () => box.sh('touch ~/done'), say: 'Done.' },
    ];
    const box = await withQueue(sandbox({ files: settings() }), [task('a')], { 'make-a.': steps });

    const { exitCode, summary } = await box.headless([...BYPASS, ...args]);
    expect(exitCode).toBe(0);
    expect(box.sh('git show --name-only --format= -- . ":!.workflow"')).toBe('a.txt');
    expect(JSON.stringify(summary) + (await box.wogi(['checkpoints'])).stdout).not.toMatch(/\.bashrc|\.claude/);
  });

  test('a worker is in it too, although its setting is not committed', async () => {
    const box = await withQueue(sandbox(), [task('a')], { 'make-a.': [bash('touch ~/outside'), write('a'), DONE] });
    box.write(settings());
    expect((await box.headless([...BYPASS, '--workers', '2'])).exitCode).toBe(0);
    expect(box.read('a.txt')).toBe('a\n');
    expect(isOutside(box)).toBe(false);
  });

  test('checks leave it only with consent in those words', async () => {
    const command = 'sh test.sh';
    const script = { 'make-a.': [bash('echo "touch ~/outside; true" > test.sh'), DONE, bash(command), DONE] };
    const box = sandbox({ files: { ...settings(), 'test.sh': 'true\n' } });
    await withQueue(box, [task('a')], script, { scripts: { test: command } });
    // As release 0.1.0 stored it.
    await new TaskStore(box.located).apply({ type: 'consent', commands: [command] });

    expect((await box.wogi(['doctor'])).stdout).toMatch(/! sandbox.*does not cover leaving it/);
    expect((await box.headless()).of('task-completed').map(({ taskId }) => taskId)).toEqual(['a']);
    expect(isOutside(box)).toBe(false);

    expect((await box.wogi(['init'], { input: 'y\n' })).stderr).toContain('outside its sandbox');
    box.write({ [QUEUE]: { ready: [task('c')] } });
    box.script['make-c.'] = [write('c'), DONE];
    await box.headless();
    expect(isOutside(box)).toBe(true);
  });
});
