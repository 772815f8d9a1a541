import { appendFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadSettings } from '../../gates/config/settings.js';
import { readPosition } from '../../state/project/position.js';
import { Journal, readJournal } from '../../state/session/journal.js';
import { sandbox } from '../support/test-sandbox.js';

const QUEUE = '.workflow/state/ready.json';
const CLEAN = '{"inProgress": [{"id": "wf-1", "title": "Café – menu"}]}';

test.each([
  ['a byte-order mark', Buffer.from(`\ufeff${CLEAN}`)],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(CLEAN.replace('–', '\x96'), 'latin1')],
  ['comments, CRLF and a trailing comma', Buffer.from(`// queue\r\n${CLEAN.replace('}]', '},]')}\r\n`)],
  ['other letter cases', Buffer.from(CLEAN.replace('inProgress', 'in_progress').replace('title', 'Title'))],
])('%s reads like a clean file', (_name, bytes) => {
  const box = sandbox({ files: { [QUEUE]: '' } });
  writeFileSync(box.path(QUEUE), bytes);
  expect(readPosition(box.located).task).toEqual({ id: 'wf-1', title: 'Café – menu' });
});

test.each([
  ['.workflow/config.json', '{\n"gates": {\n', /config\.json:3: not valid JSON/],
  ['.workflow/config.json', '```json\n{}\n```', /config\.json:1: .*Markdown fence/],
  ['.workflow/config.json', '', /config\.json: the file is empty/],
  [
    '.workflow/config.json',
    '{"gates": {\n"deferral": "maybe"}}',
    /config\.json:2: gates\.deferral: .*"on"\|"warn"\|"off"/,
  ],
  ['.workflow/damage-control.yaml', 'blocked:\n  - "a("', /damage-control\.yaml:2: .*Invalid regular expression/],
  ['.workflow/damage-control.yaml', 'rules: [\n', /damage-control\.yaml:\d: not valid YAML/],
  ['../.config/wogi/config.json', '{\n\n"acept": []}', /config\.json:3: .*"acept"/],
])('a broken %s is named with its line and cause', async (name, text, message) => {
  await expect(loadSettings(sandbox({ files: { [name]: text } }).located)).rejects.toThrow(message);
});

test('in mid-run, a config that breaks leaves the last good one in force', async () => {
  const box = sandbox({ files: { '.workflow/config.json': { deferralGate: { authTtlSeconds: 5 } } } });
  const good = await loadSettings(box.located);
  box.write({ '.workflow/config.json': '{' });
  expect(await loadSettings(box.located, good)).toMatchObject({
    grantSeconds: 5,
    problems: [expect.stringContaining('not valid JSON')],
  });
});

test('the journal masks secrets, merges sessions by time, and survives a torn line', () => {
  const { located } = sandbox();
  const [one, two] = ['one', 'two'].map((session) => new Journal(located, session));
  const say = (journal, session, at, text) => journal.append({ type: 'prompt', typed: true, text, at, session });
  say(one, 'one', 1, 'API_KEY=abc123 curl https://me:hunter2@example.com');
  say(two, 'two', 2, 'second');
  say(one, 'one', 3, 'third');
  appendFileSync(two.path, '{"v":1,"at":');
  const { events, damaged } = readJournal(located, 10, () => true);
  expect(events.map(({ text }) => text)).toEqual(['API_KEY=*** curl https://me:***@example.com', 'second', 'third']);
  expect(damaged).toBe(1);
});
