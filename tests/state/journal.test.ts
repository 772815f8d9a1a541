import { appendFileSync, existsSync, truncateSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Journal, pruneJournal, readJournal } from '../../state/session/journal.js';
import { sandbox } from '../support/test-sandbox.js';

const say = (journal, session, at, text) => journal.append({ type: 'prompt', typed: true, text, at, session });

test('the journal masks secrets, merges sessions by time, and survives a torn line', () => {
  const { located } = sandbox();
  const [one, two] = ['one', 'two'].map((session) => new Journal(located, session));
  say(one, 'one', 1, 'API_KEY=abc123 curl https://me:hunter2@example.com');
  say(two, 'two', 2, 'second');
  say(one, 'one', 3, 'third');
  appendFileSync(two.path, '{"v":1,"at":');
  const { events, damaged } = readJournal(located, 10, () => true);
  expect(events.map(({ text }) => text)).toEqual(['API_KEY=*** curl https://me:***@example.com', 'second', 'third']);
  expect(damaged).toBe(1);
});

test('the journal goes on in a new file after each megabyte, and reads as one', () => {
  const { located } = sandbox();
  const journal = new Journal(located, 'one');
  const times = Array.from({ length: 250 }, (_, n) => n);
  const paths = times.map((at) => {
    say(journal, 'one', at, 'word '.repeat(2000));
    return journal.path;
  });
  expect(new Set(paths).size).toBe(3);
  expect(readJournal(located, 1000, () => true).events.map(({ at }) => at)).toEqual(times);
});

test("past 100 MB, the journal's oldest files go", () => {
  const { located } = sandbox();
  const paths = [2, 4, 1, 3].map((time, n) => {
    const journal = new Journal(located, `session-${n}`);
    say(journal, `session-${n}`, time, 'hello');
    truncateSync(journal.path, 40 * 2 ** 20);
    utimesSync(journal.path, time, time);
    return journal.path;
  });
  pruneJournal(located);
  expect(paths.map(existsSync)).toEqual([false, true, false, true]);
});
