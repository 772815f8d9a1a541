import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { DONE, task, withQueue, write } from '../../support/queue.js';
import { BYPASS, bash } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';

const ON = { gates: { irreversible: 'on' } };

/** Puts a program on the PATH that only notes its arguments. Returns a reader of those notes. */
function standIn(box) {
  const [folder, log] = [join(box.root, 'bin'), join(box.root, 'calls.log')];
  mkdirSync(folder);
  writeFileSync(join(folder, 'samplecloud'), `#!/bin/sh\necho "$@" >> '${log}'\n`, { mode: 0o755 });
  box.env.PATH = `${folder}${delimiter}${box.env.PATH}`;
  return () => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : []);
}

test('-p warns, until a config turns the gate on. Then only the allow rules that wogi started with exempt', async () => {
  const box = await sandbox().serve({ 'Tidy up.': [bash('samplecloud bucket delete a')] });
  const calls = standIn(box);

  const { stderr } = await box.wogi(['-p', 'Tidy up.', ...BYPASS]);
  expect(stderr).toContain('the irreversible gate only warns: `samplecloud bucket delete a`');

  box.configure(ON);
  box.write({ 'rules.json': { permissions: { allow: ['Bash(samplecloud bucket delete:*)'] } } });
  const told = await box.play(
    [
      bash("mkdir -p .claude && node -e \"fs.copyFileSync('rules.json', '.claude/settings.local.json')\""),
      bash('samplecloud bucket delete b'),
      bash('samplecloud queue delete c'),
    ],
    { args: [...BYPASS, '--allowedTools', 'Read,Bash(samplecloud queue delete *)'] },
  );

  expect(box.read('.claude/settings.local.json')).toContain('bucket delete');
  expect(told[1]).toContain("wogi's irreversible gate");
  expect(calls()).toEqual(['bucket delete a', 'queue delete c']);
});

test("a worker's deploy waits for the person, and runs after their yes", async () => {
  const box = sandbox();
  const calls = standIn(box);
  const finish = [bash('samplecloud deploy'), DONE];
  await withQueue(box, [task('a')], { 'make-a.': [write('a'), ...finish], 'Go on. a is not done': finish }, ON);
  const args = [...BYPASS, '--workers', '1'];

  const { exitCode, summary } = await box.headless(args);
  expect(exitCode).toBe(3);
  expect(calls()).toEqual([]);

  await box.wogi(['answer', summary.queuedQuestions[0].id, 'yes']);
  expect((await box.headless(args)).exitCode).toBe(0);
  expect(calls()).toEqual(['deploy']);
});

test('wogi init turns the gate on in a config that it creates, and in no other', async () => {
  const fresh = sandbox({ fixture: true });
  const existing = sandbox({ fixture: true, files: { '.workflow/config.json': { scripts: {} } } });
  for (const box of [fresh, existing]) expect((await box.wogi(['init', '--yes'])).exitCode).toBe(0);

  expect(JSON.parse(fresh.read('.workflow/config.json'))).toMatchObject(ON);
  expect(existing.read('.workflow/config.json')).not.toContain('irreversible');
});
