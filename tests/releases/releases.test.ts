import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CHECKS_ONLY, DONE, subjects } from '../support/queue.js';
import { ROOT } from '../support/repo.js';
import { BYPASS } from '../support/sandbox.js';
import { sandbox } from '../support/test-sandbox.js';
import { publicInterface } from './interface.js';
import { placed, unpack } from './stored.js';

const FOLDER = join(ROOT, 'tests/releases');
const promises = (lines) =>
  lines.flatMap((line) =>
    line
      .split(' ')
      .slice(1)
      .map((part, index, [name]) => `${line.split(' ')[0]} ${name} ${index > 0 ? part : ''}`),
  );

describe.each(readdirSync(FOLDER).filter((name) => /^\d/.test(name)))('release %s', (version) => {
  const read = (name) => readFileSync(join(FOLDER, version, name), 'utf8');
  function restored() {
    const box = sandbox();
    unpack(box, JSON.parse(read('stored.json')));
    return box;
  }

  test('all of its interface is still there', async () => {
    const now = new Set(promises(await publicInterface()));
    expect(promises(read('interface.txt').trim().split('\n')).filter((line) => !now.has(line))).toEqual([]);
  });

  test('what it stored reads as it did, can be undone, and its unfinished work goes on', async () => {
    const box = await restored().serve({ 'Go on.': [DONE], 'Work on': [DONE] });
    for (const [command, data] of Object.entries(JSON.parse(placed(box, read('readings.json')))))
      expect(await box.json(command.split(' ')), command).toMatchObject(data);
    await box.wogi(['undo', '--yes']);
    expect(box.read('notes.txt')).toBe('mine\n');
    for (const { id } of JSON.parse(box.read('.workflow/state/question-queue.json')).questions)
      await box.wogi(['answer', id, 'Blue']);
    // That release called these tasks done with no test, and one of them with no change.
    box.write({ '.workflow/config.json': { ...JSON.parse(box.read('.workflow/config.json')), ...CHECKS_ONLY } });
    const unchanged = (await box.json(['task', 'list'])).find(({ title }) => title === 'make-d.');
    await box.wogi(['task', 'edit', unchanged.id, '--type', 'docs']);
    expect((await box.headless()).summary.skippedTasks.map(({ title }) => title)).toEqual(['make-c.']);
    expect((await box.headless([...BYPASS, '--workers', '2'])).summary).toMatchObject({
      skippedTasks: [],
      exitCode: 0,
    });
    expect([subjects(box), box.read('b.txt'), box.read('c.txt')]).toEqual([
      expect.arrayContaining(['make-b.', 'make-c.']),
      'b\n',
      'c\n',
    ]);
  });

  test('the same from a newer format is refused, and left as it is', async () => {
    const box = await restored().serve();
    const names = readdirSync(box.located.stateDir, { recursive: true })
      .filter((name) => /\.jsonl?$/.test(name))
      .map((name) => relative(box.project, join(box.located.stateDir, name)));
    const newer = Object.fromEntries(names.map((name) => [name, box.read(name).replace(/"v": ?\d+/g, '"v":999')]));
    expect(Object.values(newer).filter((text) => !text.includes('"v":999'))).toEqual([]);
    box.write(newer);
    for (const command of [
      ['log'],
      ['undo', '--yes'],
      ['grant', '--scope', 'all'],
      ['init', '--yes'],
      ['--headless', ...BYPASS],
    ]) {
      const { exitCode, stdout, stderr } = await box.wogi(command);
      expect([command[0], exitCode > 0, stdout + stderr]).toEqual([
        command[0],
        true,
        expect.stringContaining('a newer wogi wrote this'),
      ]);
    }
    expect(Object.fromEntries(names.map((name) => [name, box.read(name)]))).toEqual(newer);
  });
});
