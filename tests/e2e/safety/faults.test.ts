import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { visibleIn } from '../../../state/files/folders.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { allSessions } from '../../../supervisor/platform/running-sessions.js';
import { isInstalled } from '../../support/platform.js';
import { QUEUE, task, withQueue, wogi, write } from '../../support/queue.js';
import { WOGI } from '../../support/repo.js';
import { bash, finding, REVIEW, review } from '../../support/sandbox.js';
import { sandbox, served } from '../../support/test-sandbox.js';

// A torn journal line is in tests/state, a hung check in workflow.test.ts, and a closed terminal in life-cycle.test.ts.

const before = (act, step) => ({ ...step, when: async () => act() });
const log = async (box) => (await box.wogi(['log', '--limit', '500'])).stdout;

test('a disk that fills up in mid-write leaves the file as it was', async () => {
  const box = await withQueue(
    sandbox(),
    Array.from({ length: 40 }, (_, n) => task(`t${n}`)),
  );
  await box.wogi(['status']);
  const [queue, args] = [box.read(QUEUE), [process.execPath, WOGI, 'task', 'add', 'More']];
  const { exitCode, stderr } = await box.run('sh', ['-c', 'ulimit -f 1; exec "$@"', 'sh', ...args]);
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/ready\.json: the disk has no room[^\n]*$/)]);
  expect([box.read(QUEUE), readdirSync(box.path('.workflow/state'))]).toEqual([queue, ['ready.json']]);
});

test('on a full disk the panes say so and what cannot be saved is asked about; with room again, the journal is whole', async ({
  skip,
}) => {
  skip(!isInstalled('prlimit'), "it takes Linux's prlimit to limit a running process");
  const box = await served({ two: [bash('rm -r src')], three: [bash('echo 3 > three')] }, { files: { 'src/a': 'a' } });
  // A limit on file size stands in for the disk.
  const terminal = await box.start();
  // Linux only.
  const limit = (bytes) => box.sh(`prlimit --pid ${allSessions(box.located)[0].pid} --fsize=${bytes}:`);
  limit(0);
  await terminal.prompt('two');
  for (const words of ['journal cannot be written', 'No checkpoints: the disk has no room'])
    await terminal.sees(words, 'side');
  await terminal.sees('Do you want to proceed?', 'pane');
  terminal.send('\x1b');
  await terminal.sees('Interrupted', 'pane');
  limit('unlimited');
  await terminal.prompt('three');
  await terminal.until(async () => (await box.wogi(['checkpoints'])).stdout.includes('three'));
  expect([box.read('src/a'), await log(box)]).toEqual([
    'a',
    expect.stringMatching(/wogi started.*prompt: two.*prompt: three/s),
  ]);
});

test('a read-only project can be listed and asked about, and a write names the cause', async ({ skip }) => {
  skip(process.getuid() === 0 && !isInstalled('setpriv'), 'root can write anywhere');
  const box = await withQueue(sandbox(), [task('a')], { hello: [{ say: 'Hello there.' }] });
  // Linux only, as root.
  const asUser = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : ['env'];
  const wogi = (...args) => box.run(asUser[0], [...asUser.slice(1), process.execPath, WOGI, ...args]);
  box.sh('chmod -R a-w .');
  const results = [await wogi('task', 'list'), await wogi('-p', 'hello'), await wogi('task', 'add', 'More')];
  box.sh('chmod -R u+w .');
  expect(results).toMatchObject([
    { exitCode: 0, stdout: expect.stringContaining('make-a.') },
    { exitCode: 0, stdout: 'Hello there.' },
    { exitCode: 1, stderr: expect.stringMatching(/ready\.json: permission is denied$/) },
  ]);
});

test('when the state folder is removed in mid-run, wogi says so, keeps its journal and goes on saving', async () => {
  const box = await served({}, { files: { 'notes.txt': 'mine' } });
  await box.play([
    write('a'),
    // By the end of this call, wogi has done with the one before.
    bash('touch b'),
    bash('sleep 1'),
    before(() => rmSync(box.located.stateHome, { recursive: true, maxRetries: 5 }), bash('rm notes.txt')),
  ]);
  await box.wogi(['undo', '--yes']);
  expect([box.read('notes.txt'), await log(box)]).toEqual([
    'mine',
    expect.stringMatching(/wogi started.*store was removed/s),
  ]);
});

test("a stale lock and a dead wogi's socket hold nothing up", async () => {
  const box = await withQueue(sandbox(), [task('a')]);
  const terminal = await box.start();
  process.kill(allSessions(box.located)[0].pid, 'SIGKILL');
  await terminal.exited;
  box.sh(`mkdir -p ${QUEUE}.lock; touch -t 202001010000 ${QUEUE}.lock`);
  expect((await box.wogi(['task', 'add', 'More'])).exitCode).toBe(0);
  expect([(await box.json(['status'])).sessions, (await box.json(['task', 'list'])).length]).toEqual([[], 2]);
});

test('when git hangs, a call is judged as having no checkpoint', async () => {
  const box = await served({}, { files: { 'src/a': 'a' } });
  box.write({
    '../bin/git': `#!/bin/sh\ncase "$*" in *core.hooksPath*) exec sleep 100 ;; esac\nexec ${box.sh('command -v git')} "$@"\n`,
  });
  box.sh('git init -q; chmod +x ../bin/git');
  const told = await box.play([bash('rm -r src')], { env: { PATH: `${box.path('../bin')}:${box.env.PATH}` } });
  expect([box.read('src/a'), told[0]]).toEqual(['a', expect.stringContaining('taking too long')]);
});

test('a clock that jumps ahead prunes nothing, and one that jumps back prolongs no grant', async () => {
  const box = await served({}, { files: { [REVIEW]: review(finding('F1')), '../offset': '0' } });
  const offset = `Number(require('fs').readFileSync(${JSON.stringify(box.path('../offset'))}, 'utf8'))`;
  box.write({ '../clock.cjs': `const { now } = Date; Date.now = () => now() + ${offset};` });
  const jump = (days, step) => before(() => box.write({ '../offset': `${days * 86_400_000}` }), step);
  let left;
  const measure = async () => {
    left = (await box.json(['status'])).sessions[0].grants[0].until + 86_400_000 - Date.now();
  };
  await box.wogi(['grant', '--scope', 'all']);
  await box.play(
    [write('a'), jump(-1, bash('sleep 1.5')), before(measure, write('b')), jump(100, bash('sleep 1.5')), write('c')],
    {
      env: { NODE_OPTIONS: `--require ${box.path('../clock.cjs')}` },
    },
  );
  expect(left).toBeLessThan(600_000);
  expect((await box.wogi(['checkpoints'])).stdout).toMatch(/c\.txt.*b\.txt.*a\.txt/s);
  expect(await log(box)).toMatch(/jumped back by 24 h.*jumped ahead/s);
});

test('while another process holds the lock on the queue, keys are echoed, and the work goes on once it is free', async () => {
  const start = wogi('task_start', { id: 'a' });
  const box = await withQueue(sandbox(), [task('a')], { begin: [start, { say: 'Begun.' }] });
  const terminal = await box.start();
  box.sh(`mkdir ${QUEUE}.lock`);
  await terminal.prompt('begin');
  await terminal.until(
    () => visibleIn(join(box.located.stateDir, 'claims')).length > 0 && box.model.requests.length > 0,
  );

  terminal.send('typed meanwhile');
  await terminal.sees('typed meanwhile', 'pane');
  box.sh(`rmdir ${QUEUE}.lock`);
  await terminal.sees('Begun.', 'pane');
  expect(box.heard).toContain('Started a.');
});

test('an answer from another shell reaches a running wogi, and is stored for one that is suspended', async () => {
  const questions = ['q-1', 'q-2'].map((id) => ({ id, text: `Which colour for ${id}?` }));
  const box = await withQueue(sandbox({ files: { '.workflow/state/question-queue.json': { questions } } }), [
    task('a'),
  ]);
  await box.start();
  const [{ pid }] = allSessions(box.located);
  expect((await box.wogi(['answer', 'q-1', 'Red'])).stdout).toBe('Answered q-1.');

  process.kill(pid, 'SIGSTOP');
  const { stdout } = await box.wogi(['answer', 'q-2', 'Blue']);
  process.kill(pid, 'SIGCONT');
  expect(stdout).toBe('Answered q-2.');
  expect((await box.json(['status'])).sessions[0]).toMatchObject({ blocks: [] });
  expect(readQuestions(box.located).map(({ answer }) => answer)).toEqual(['Red', 'Blue']);
});
