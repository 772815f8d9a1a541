import { expect, test } from 'vitest';
import { Inbox } from '../../../supervisor/platform/inbox.js';

const ROOM = 10_000;
const lines = (word, count) => Array.from({ length: count }, (_line, index) => `${word} ${index}`).join('\n');

async function drain(inbox, context) {
  const texts = [await inbox.takeWithin(ROOM, context)];
  while (texts.at(-1)) texts.push(await inbox.takeWithin(ROOM, []));
  return texts.slice(0, -1);
}

test('what fits comes at once, the context first', async () => {
  const inbox = new Inbox();
  inbox.tell('From wogi.');
  inbox.tellFromPerson('From the person.');
  expect(await drain(inbox, ['Context.'])).toEqual(['Context.\n\nFrom wogi.\n\nFrom the person.']);
});

test("the person's words come with the first hook, however long its context, and the rest follows", async () => {
  const inbox = new Inbox();
  inbox.tell('From wogi.');
  inbox.tellFromPerson('Use the blue one.');
  const texts = await drain(inbox, [lines('rule', 3000)]);

  expect(texts[0]).toMatch(/^rule 0\n.*the rest of this comes with the next tool call\.\]\n\nUse the blue one\.$/s);
  expect(texts.filter(({ length }) => length > ROOM)).toEqual([]);
  expect(
    texts
      .join('\n')
      .match(/^rule \d+$/gm)
      .join('\n'),
  ).toBe(lines('rule', 3000));
  expect(texts.at(-1)).toContain('From wogi.');
});

test("a person's message that is longer than a hook comes in parts, with no character split", async () => {
  const inbox = new Inbox();
  inbox.tellFromPerson(`x${'🙂'.repeat(12_000)}`);
  const texts = await drain(inbox, []);

  expect(texts.filter((text) => text.length > ROOM || !text.isWellFormed())).toEqual([]);
  expect(texts.join('').match(/🙂/gu)).toHaveLength(12_000);
});

test("a new context gets the messages, and not the rest of the old one's instructions", async () => {
  const inbox = new Inbox();
  await inbox.takeWithin(ROOM, [lines('old', 3000)]);
  inbox.tellFromPerson('Use the blue one.');

  expect(inbox.beginContext(ROOM, ['Handoff.'])).toBe('Handoff.');
  expect(await drain(inbox, [])).toEqual(['Use the blue one.']);
});
