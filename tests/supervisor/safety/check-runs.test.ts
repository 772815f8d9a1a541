import { expect, test } from 'vitest';
import { withCheckpoints } from '../../support/checkpoints.js';
import { drivenShop } from '../../support/light.js';
import { startedInShop } from '../../support/shop.js';

const UNTIDY = { 'untidy.js': 'var a;\n', 'fix.sh': 'echo "let a;" > untidy.js\n' };
const checkedBy = (lint) => ({ files: UNTIDY, config: { proof: 'checks', scripts: { test: 'true', lint } } });

test('what a check fixes in place under task_done is reported, and is the next thing to undo', async () => {
  const { box, session } = await startedInShop({}, checkedBy('sh fix.sh'));
  await session.write('a.js', 'a\n');
  const answer = await session.done();

  const said = 'untidy.js changed while wogi ran `sh fix.sh`.';
  expect(session.of('notice').map(({ text }) => text)).toContain(`${said} "wogi undo 2" reverses that.`);
  expect(answer).toContain(`wogi: ${said}`);

  await withCheckpoints(session).undo();
  expect([box.read('untidy.js'), box.read('a.js')]).toEqual(['var a;\n', 'a\n']);
});

test('so it is at the end of a turn, and when the check fails', async () => {
  const { box, session, turn } = await drivenShop(checkedBy('sh fix.sh; false'));
  await turn('Add a.', { 'a.js': 'a\n' });
  expect(box.read('untidy.js')).toBe('let a;\n');

  await withCheckpoints(session).undo();
  expect(box.read('untidy.js')).toBe('var a;\n');
});

test("a check's report is on record, but an undo with no id passes over it to the agent's edit", async () => {
  const { box, session } = await startedInShop({}, checkedBy('echo ok > report.txt'));
  const { listed, undo } = withCheckpoints(session);
  await session.write('a.js', 'a\n');
  await session.done();

  expect(await listed()).toEqual(['added report.txt', 'added a.js']);
  expect(session.of('notice')).toEqual([]);
  await undo();
  expect([box.read('report.txt'), box.read('a.js')]).toEqual(['ok\n', undefined]);
});
