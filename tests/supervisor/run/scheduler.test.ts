import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chooseTasks, freeName } from '../../../supervisor/run/decisions/scheduler.js';

const of = (id, files = [], member = undefined) => ({ id, files, member });
const ids = (tasks) => tasks.map(({ id }) => id).join('');

test.each([
  ['fills the free places in order', [of('a'), of('b'), of('c')], [of('r')], 'ab'],
  ['starts nothing when all are taken', [of('a')], [of('r'), of('s'), of('t')], ''],
  ['passes over a task that shares a file', [of('a', ['x.js']), of('b', ['x.js']), of('c')], [], 'ac'],
  [
    'sees a file in a folder or a glob',
    [of('a', ['src/x.js']), of('b', ['lib/**']), of('c', ['y.js'])],
    [of('r', ['src/', 'lib/z.js'])],
    'c',
  ],
  ['keeps the members of a workspace apart', [of('a', ['x.js'], 'api'), of('b', ['x.js'], 'web')], [], 'ab'],
  ['does not start a task that is running', [of('r'), of('a')], [of('r')], 'a'],
])('with three workers, the scheduler %s', (_what, ready, running, chosen) => {
  expect(ids(chooseTasks(ready, running, 3))).toBe(chosen);
});

test('whatever is queued, no two tasks that run share a file, and no place stays free for a task that could run', () => {
  const queues = fc.array(fc.subarray(['p', 'q', 'r', 's']), { maxLength: 10 });
  const property = fc.property(queues, fc.integer({ min: 1, max: 4 }), (lists, size) => {
    const ready = lists.map((files, index) => of(`${index}`, files));
    const chosen = chooseTasks(ready, [], size);
    const used = chosen.flatMap(({ files }) => files);
    const couldRun = ready.filter((each) => !chosen.includes(each) && !each.files.some((file) => used.includes(file)));

    expect(new Set(used).size).toBe(used.length);
    expect(chosen.length).toBe(couldRun.length > 0 ? size : Math.min(size, chosen.length));
  });
  fc.assert(property, { seed: 1 });
});

test('a worker gets the first free name', () => {
  expect([freeName([]), freeName(['w1', 'w3'])]).toEqual(['w1', 'w2']);
});
