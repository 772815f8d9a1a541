import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hasWorktree } from '../../../state/autonomy/worktrees.js';
import { readText } from '../../../state/files/read.js';
import { writesFinished } from '../../../state/store/update-file.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { findTask, readAllTasks, readTasks } from '../../../state/tasks/queue.js';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { recoverKilledRuns } from '../../../supervisor/run/killed-runs.js';
import { TaskStore } from '../../../supervisor/tasks/task-store.js';
import { PlayedSession, repositoryWith, writeAndFinish } from '../../support/played-session.js';
import { subjects, summaries, task } from '../../support/queue.js';
import { latch } from '../../support/test-sandbox.js';

/** `SEEDS=200 npm run test:quick` tries more. */
const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 4) }, (_seed, index) => index + 1);

/** A new wogi, which first clears up after the earlier ones. */
async function restart(box, options) {
  const session = await PlayedSession.open(box, options);
  const { history } = session.parts.checkpointer;
  await recoverKilledRuns({
    ...session.parts,
    history,
    shadow: history.shadow,
    isRunning: () => false,
    killStrays() {},
  });
  return session;
}

/**
 * Runs a session until its run ends, or until `isKilledAt` says so just before or after a change to a task. A killed
 * wogi handles no error, so from then on its steps never return.
 */
async function runUntilKilled(session, isKilledAt) {
  const { tasks } = session.parts;
  const apply = tasks.apply.bind(tasks);
  const killed = latch();
  async function mayDie(moment) {
    session.clock.isStopped ||= isKilledAt(moment);
    if (session.clock.isStopped) await new Promise(() => killed.open());
  }
  tasks.apply = async (change) => {
    await mayDie(`before ${change.type}`);
    await apply(change);
    await mayDie(`after ${change.type}`);
  };

  const summary = await Promise.race([session.run(), killed.when()]);
  await writesFinished();
  return summary;
}

function expectLandedOnce(box, ids) {
  const sorted = ids.toSorted();
  const found = (text, pattern) => (text.match(pattern) ?? []).sort();
  expect(found(box.sh('git log --format=%B'), /(?<=^Task: ).*/gm)).toEqual(sorted);
  expect(found(box.read('.workflow/state/request-log.md'), /(?<=^\*\*Task\*\*: ).*/gm)).toEqual(sorted);
  expect(
    summaries(box)
      .flatMap(({ completed }) => completed.map(({ taskId }) => taskId))
      .sort(),
  ).toEqual(sorted);
  expect(
    readAllTasks(box.located)
      .map(({ id, list }) => `${id} ${list}`)
      .sort(),
  ).toEqual(sorted.map((id) => `${id} recentlyCompleted`));
  for (const id of ids) expect(box.sh(`git show HEAD:${id}.txt`)).toBe(id);
  expect(readLedger(box.located).tasks).toEqual({});
  expect(box.sh('git branch --list "wogi/*"')).toBe('');
}

describe.each([
  ['the main claude', undefined],
  ['a worker', 1],
])('%s', (_who, workers) => {
  test.each([
    ['before its commit', 'after progress', workers ? 2 : 1],
    ['between its commit and its record', 'before progress', workers ? 3 : 2],
    ['between its record and its announcement', 'after complete', 1],
    ['between its announcement and forgetting it', 'before forget', 1],
    ['before its worktree is removed', 'after forget', 1],
  ])('lands a task once if wogi is killed %s', async (_when, moment, occurrence) => {
    const box = await repositoryWith([task('a')], { tracksState: true });
    const options = { workers, agent: writeAndFinish };
    let seen = 0;
    expect(
      await runUntilKilled(await restart(box, options), (now) => now === moment && ++seen === occurrence),
    ).toBeUndefined();

    await (await restart(box, options)).run();
    expectLandedOnce(box, ['a']);
    expect(box.testRuns).toBe(1);
  });
});

test.each([
  ['its file is broken', 'inProgress', (box) => box.write({ 'a.txt': 'broken\n' })],
  ['it is dropped', 'backlog', (_box, tasks) => tasks.apply({ type: 'edit', id: 'a', list: 'backlog', fields: {} })],
  [
    'it gets a criterion',
    'inProgress',
    (_box, tasks) => tasks.apply({ type: 'edit', id: 'a', fields: { acceptanceCriteria: ['More'] } }),
  ],
  [
    'release 0.1.0 left no snapshot of it',
    'inProgress',
    (_box, tasks) => tasks.apply({ type: 'progress', id: 'a', unset: ['landing'] }),
  ],
])('after a kill, the next start does not commit a task if %s', async (_what, list, change) => {
  const box = await repositoryWith([task('a')]);
  await runUntilKilled(await restart(box, { agent: writeAndFinish }), (now) => now === 'after progress');
  await change(box, new TaskStore(box.located));
  await restart(box);

  expect(subjects(box)).toEqual([]);
  expect(findTask(box.located, 'a').list).toBe(list);
});

test('a task that release 0.1.0 had recorded, and not yet committed, is committed by the next start', async () => {
  const box = await repositoryWith([task('a')]);
  await runUntilKilled(await restart(box, { agent: writeAndFinish }), (now) => now === 'after progress');
  const tasks = new TaskStore(box.located);
  await tasks.apply({ type: 'progress', id: 'a', unset: ['landing'] });
  await tasks.apply({ type: 'complete', completion: tasks.get('a').progress.result });
  await restart(box);
  expectLandedOnce(box, ['a']);
});

test.each(SEEDS)('through random changes, kills and restarts, each task lands exactly once (seed %i)', async (seed) => {
  const numbers = fc.sample(fc.noBias(fc.nat(999)), { seed, numRuns: 5000 });
  const below = (limit) => numbers.pop() % limit;
  const ids = ['a', 'b', 'c'];
  const box = await repositoryWith([task('a'), task('b'), task('c', { dependencies: ['a'] })], {
    tracksState: below(2) === 0,
  });
  const tasks = new TaskStore(box.located);
  const openTasks = () => readTasks(box.located).filter(({ list }) => list !== 'recentlyCompleted');
  box.write({ 'README.md': 'Mine.\n' });

  const personsChanges = [
    () => tasks.apply({ type: 'add', fields: task(ids[ids.push(`t${ids.length}`) - 1]) }),
    ({ id }) => tasks.apply({ type: 'edit', id, fields: { priority: `P${below(5)}` } }),
    ({ id }) => tasks.apply({ type: 'edit', id, list: 'blocked', fields: {} }),
    ({ id }) => box.write({ [`.workflow/changes/${id}.md`]: `# A spec\n\n## Boundaries\n- keep-${below(99)}.txt\n` }),
    () => box.sh(`echo ${numbers.pop()} >> mine.txt && git add mine.txt && git commit -qm mine mine.txt`),
  ];
  let isRough = true;
  async function mayChangeSomething() {
    const open = openTasks();
    if (isRough && open.length > 0 && below(3) === 0)
      await personsChanges[below(personsChanges.length)](open[below(open.length)]);
  }

  let working;
  box.onTest = async (folder) => {
    const passed = ids.every((id) => readText(join(folder, `${id}.txt`)) !== 'broken\n');
    writeFiles(folder, { 'report.txt': `${box.testRuns}\n` });
    if (isRough && below(6) === 0 && working?.folder === folder)
      writeFiles(folder, { [`${working.id}.txt`]: 'broken\n' });
    await mayChangeSomething();
    return passed;
  };
  async function agent(session, id) {
    working = { id, folder: session.folder };
    await session.tool('note', { kind: 'hypothesis', text: 'The file was broken.' });
    await writeAndFinish(session, id);
    working = undefined;
  }

  for (let start = 0; start < 4; start++) {
    // Only one of the main claude and a worker is at work, so that a seed always gives the same order of steps.
    await restart(box);
    const isForMain = ({ id, list }) =>
      !hasWorktree(box.located, id) &&
      (list === 'inProgress' || Object.keys(tasks.get(id).progress.changed).length > 0);
    const workers = below(3) > 0 && !openTasks().some(isForMain) ? 1 : undefined;

    let momentsLeft = below(24);
    await runUntilKilled(await restart(box, { agent, workers }), () => momentsLeft-- === 0);
    await mayChangeSomething();
  }

  isRough = false;
  await restart(box);
  for (const { id, list } of openTasks())
    if (list === 'blocked') await tasks.apply({ type: 'edit', id, list: 'ready', fields: {} });
  const summary = await (await restart(box, { agent, workers: 1 })).run();

  expect(summary.skippedTasks).toEqual([]);
  expectLandedOnce(box, ids);
  expect(box.sh('git log -p --format=')).not.toMatch(/^\+(broken|Mine\.)$|report\.txt/m);
  expect(box.read('README.md')).toBe('Mine.\n');
});

test('a task is checked again if git has pruned its snapshot since wogi was killed', async () => {
  const box = await repositoryWith([task('a')], { tracksState: true });
  const options = { agent: writeAndFinish };
  await runUntilKilled(await restart(box, options), (now) => now === 'after progress');
  box.sh('git gc -q --prune=now');

  await (await restart(box, options)).run();
  expectLandedOnce(box, ['a']);
});
