import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readForeignPlans } from '../../state/frameworks/read.js';
import { readEntries } from '../../state/memory/entries.js';
import { addToMap } from '../../state/memory/maps.js';
import { readPatterns } from '../../state/memory/patterns.js';
import { recordFindings } from '../../state/review/record.js';
import { readRules } from '../../state/rules/rules-file.js';
import { readPosition } from '../../state/session/phase-file.js';
import { removeStored, writeStored } from '../../state/store/own-records.js';
import { readQuestions } from '../../state/tasks/questions.js';
import { specPath } from '../../state/tasks/spec.js';
import { maskSecrets } from '../../state/text/secrets.js';
import { Messages } from '../../state/workspace/messages.js';
import { loadSettings } from '../../supervisor/platform/load-settings.js';
import { answerQuestion } from '../../supervisor/tasks/store/questions.js';
import { addTask, changeTask } from '../../supervisor/tasks/store/queue.js';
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
  ['.workflow/config.json', '{"//": 1, "//": 2, "gates": {},\n"gates": {}}', /config\.json:2: "gates" is there twice/],
  ['.workflow/config.json', '', /config\.json: the file is empty/],
  [
    '.workflow/config.json',
    '{"gates": {\n"deferral": "maybe"}}',
    /config\.json:2: gates\.deferral: .*"on"\|"warn"\|"off"/,
  ],
  ['.workflow/damage-control.yaml', 'blocked:\n  - "a("', /damage-control\.yaml:2: .*Invalid regular expression/],
  ['.workflow/damage-control.yaml', 'rules: [\n', /damage-control\.yaml:\d: not valid YAML/],
  ['.workflow/damage-control.yaml', 'paths:\n  zeroAccess:\n    - *.pem', /damage-control\.yaml:3: .*put it in quotes/],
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

const CONFLICT = '<<<<<<< ours\n| A |\n=======\n| B |\n>>>>>>> theirs\n';
test.each([
  ['app-map.md', CONFLICT, (project) => addToMap(project, ['ui/Card.tsx'], 'a'), /:1: git's conflict markers/],
  ['feedback-patterns.md', CONFLICT, readPatterns, /:1: git's conflict markers/],
  ['request-log.md', CONFLICT, readEntries, /:1: git's conflict markers/],
  [
    'last-review.json',
    '{"findings": {"F1": {"status": "open"}}}',
    (project) => recordFindings(project, []),
    /:1: findings: expected array/,
  ],
  ['question-queue.json', '{"questions": []}', (project) => answerQuestion(project, 'q-1', 'Yes'), /no longer in/],
])('%s is neither taken as empty nor overwritten', async (name, text, use, message) => {
  const box = sandbox({ files: { [`.workflow/state/${name}`]: text } });
  await expect(async () => use(box.located)).rejects.toThrow(message);
  expect(box.read(`.workflow/state/${name}`)).toBe(text);
});

test('what a newer wogi stored is neither written over nor removed', () => {
  const box = sandbox({ files: { stored: '{"v":2}' } });
  for (const act of [writeStored, removeStored]) expect(() => act(box.path('stored'), {})).toThrow('a newer wogi');
  expect(box.read('stored')).toBe('{"v":2}');
});

test("a task's comments and its own spellings go with it, and its neighbours' stay", async () => {
  const queue = `{
  "Ready": [
    // above a
    { "id": "a", /* inside a */ "Title": "A", "Files": ["a.js"], "Workflow": "steps" }, // beside a
    // above b
    { "id": "b" } // beside b
  ]
}`;
  const box = sandbox({ files: { [QUEUE]: queue } });
  expect(await changeTask(box.located, 'a', 'inProgress', { title: 'New' })).toMatchObject({
    files: ['a.js'],
    workflow: 'steps',
  });
  await addTask(box.located, { id: 'c' });
  expect(box.read(QUEUE)).toMatch(
    /Ready.*above b.*"b".*beside b.*"c".*inProgress.*above a.*beside a.*inside a.*"Title": "New"/s,
  );
});

test('questions in other letter cases are read and answered', async () => {
  const questions = { Questions: [{ ID: 'q-1', Text: 'Blue?', Answered: 'false' }] };
  const { located } = sandbox({ files: { '.workflow/state/question-queue.json': questions } });
  expect(readQuestions(located)).toMatchObject([{ answered: false }]);
  await answerQuestion(located, 'q-1', 'Yes');
  expect(readQuestions(located)).toMatchObject([{ id: 'q-1', answered: true, answer: 'Yes' }]);
});

test('a fenced example among the rules is no rule, and a spec is never a file that binds the agent', () => {
  const rules = '.workflow/state/decisions.md';
  const box = sandbox({ files: { [rules]: '- Use pnpm\n\n```sh\npnpm i\n\npnpm test\n```\n', 'CLAUDE.md': '' } });
  expect(readRules(box.located).map(({ text }) => text)).toEqual(['Use pnpm']);
  for (const path of [rules, 'CLAUDE.md'])
    expect(specPath(box.located, { id: 'a', specPath: path })).toBe(box.path('.workflow/changes/a.md'));
});

test("a project raises no budget of the person's, and does not commit against their word", async () => {
  const box = sandbox({
    files: { '.workflow/config.json': { autonomy: { commit: true, run: { costUsd: 999, turns: 5000 } } } },
  });
  box.configure({ autonomy: { commit: false, run: { costUsd: 5 } } });
  expect((await loadSettings(box.located)).autonomy).toMatchObject({ commit: false, run: { costUsd: 5, turns: 5000 } });
});

test.each([
  ['{"password": "hunter two"}', '{"password": "***"}'],
  ["DB_PASSWORD = 'hunter'", "DB_PASSWORD = '***'"],
  ['api_key: a1b2c3d4e5f6', 'api_key: ***'],
  ['Show "Password:" next to "Email", and fix the password: "required" message', undefined],
  ['password: sha256 is weak; token: OAuth2; max_token: 100000; token: src/v2/token.ts; token = tokens1[i]', undefined],
  ['token: string; secret: base64(x); password: Option<Utf8>', undefined],
])('%s is masked as %s', (text, masked = text) => expect(maskSecrets(text)).toBe(masked));

test('YAML from a web page, a full-width status and a name in capitals mean what they say', async () => {
  const box = sandbox({
    files: {
      '.workflow/index.yml': 'latest_version:\u00a0v001\n',
      '.workflow/versions/v001/tasks/a.yml': 'status:\u00a0ｄｏｎｅ\n',
      '.workspace/messages/m.json': { ID: 'm', From: 'api', To: 'WEB', Type: 'question' },
    },
  });
  expect(readForeignPlans(box.located).plans[0].tasks).toMatchObject([{ status: 'completed' }]);
  const messages = new Messages(box.located, box.project);
  expect([(await messages.take('web', 2)).length, (await messages.take('web', 2)).length]).toEqual([1, 0]);
});

test('an edit keeps to the tabs of its file', async () => {
  const box = sandbox({ files: { [QUEUE]: JSON.stringify({ ready: [{ id: 'a' }] }, null, '\t') } });
  await changeTask(box.located, 'a', 'blocked', { title: 'A' });
  expect(box.read(QUEUE)).toBe(JSON.stringify(JSON.parse(box.read(QUEUE)), null, '\t'));
});
