import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readForeignPlans } from '../../state/frameworks/read.js';
import { readEntries } from '../../state/memory/entries.js';
import { mappedNames } from '../../state/memory/maps.js';
import { readPatterns } from '../../state/memory/patterns.js';
import { hasLogEntry } from '../../state/memory/request-log.js';
import { changeFindings, readFindings, recordFindings } from '../../state/review/record.js';
import { readTasks } from '../../state/tasks/queue.js';
import { fileNotes, SETTINGS_FILES, STATE_FILES } from '../../supervisor/platform/file-notes.js';
import { inspectFiles } from '../../supervisor/platform/inspect-files.js';
import { loadSettings } from '../../supervisor/platform/load-settings.js';
import { addTask } from '../../supervisor/tasks/store/queue.js';
import { casePath } from '../support/repo.js';
import { sandbox } from '../support/test-sandbox.js';

const CONFIG = '.workflow/config.json';
const DAMAGE = '.workflow/damage-control.yaml';
const QUEUE = '.workflow/state/ready.json';
const REVIEW = '.workflow/state/last-review.json';
const RULES = '.workflow/state/decisions.md';

const sample = (name) => readFileSync(casePath(`by-hand/${name}`), 'utf8');
const project = (files) => sandbox({ files }).located;
const notesOn = (files) => fileNotes(project(files), [...SETTINGS_FILES, ...STATE_FILES]);

test.each([
  [CONFIG, sample('config.misspelt-key.json'), '"script" is not read. Did you mean "scripts"?'],
  [CONFIG, { scripts: { tests: 'npm test' } }, '"scripts.tests" is not read. Did you mean "test"?'],
  [CONFIG, { deployGate: { command: ['ship'] } }, '"deployGate.command" is not read. Did you mean "commands"?'],
  [
    CONFIG,
    { enforcement: { scopeGateing: false } },
    '"enforcement.scopeGateing" is not read. Did you mean "scopeGating"?',
  ],
  [
    CONFIG,
    { qualityGates: { fix: { required: [] } } },
    '"qualityGates.fix.required" is not read. Did you mean "require"?',
  ],
  [DAMAGE, 'paths:\n  zeroAcess: [vault/]', '"paths.zeroAcess" is not read. Did you mean "zeroAccess"?'],
  [DAMAGE, 'rules:\n  - {pattern: x, acton: warn}', '"rules.0.acton" is not read. Did you mean "action"?'],
  [DAMAGE, 'never: [x]', '"never" is not read. The keys here are rules, blocked, ask and paths.'],
  [DAMAGE, 'block: [x]\nblocked: [y]', '"block" is not read. Move what it holds to "blocked".'],
  [QUEUE, sample('ready.other-keys.json'), '"tasks" is not read. Did you mean "ready"? It holds 1 task.'],
  [
    QUEUE,
    { inProgress: [], in_progress: ['a'] },
    '"in_progress" is not read. Move what it holds to "inProgress". It holds 1 task.',
  ],
  [QUEUE, { queue: { high: ['a'], low: ['b'] } }, '"queue" is not read. Did you mean "ready"? It holds 2 tasks.'],
  [
    QUEUE,
    { ready: [{ id: 'a', dependancies: ['b'] }] },
    'in a, "dependancies" is not read. Did you mean "dependencies"?',
  ],
  [QUEUE, { ready: [{ id: 'a', priority: 'soon' }] }, 'in a, the priority "SOON" is none of P0 to P4.'],
  [QUEUE, { ready: [{ id: 'a', requires: ['b'] }] }, 'in a, "requires" is not read. Did you mean "dependencies"?'],
  [REVIEW, [{ id: 'F1', severty: 'High' }], `a finding's "severty" is not read. Did you mean "severity"?`],
  [REVIEW, { id: 'F1', severity: 'high' }, 'no finding is read. "findings" has to be a list.'],
  [REVIEW, { findings: 'The rate is wrong' }, 'no finding is read. "findings" has to be a list.'],
  [
    RULES,
    '### No console\n**Forbid**: /console\\.log/i',
    'from line 1, "Forbid" looks for the slashes around its pattern too. Leave them out.',
  ],
  [REVIEW, { results: [{ issue: 'x' }] }, '"results" is not read. Did you mean "findings"?'],
  [REVIEW, { review: { findings: [{ issue: 'x' }] } }, '"review" is not read. Did you mean "findings"?'],
  [
    REVIEW,
    [{ id: 'F1', severity: 'spicy' }],
    'F1 has the severity "spicy", which is none of critical, high, medium, low and info.',
  ],
  [
    RULES,
    '### No eval\n**Forbidden**: `eval`',
    'from line 1, "Forbidden" is read as words only. Did you mean "Forbid"?',
  ],
  ['.workflow/state/question-queue.json', { question: [] }, '"question" is not read. Did you mean "questions"?'],
  ['wogi-workspace.json', { repos: {} }, '"repos" is not read. Did you mean "members"?'],
])('in %s, %j is named', (path, content, note) => {
  expect(notesOn({ [path]: content })).toEqual([`${path}: ${note}`]);
});

test("other tools' own keys make no noise", () => {
  const files = {
    [CONFIG]: {
      progress: {},
      review: {},
      scripts: { test: 'a', tests: 'b', fix: 'c' },
      gitSafety: { maxBackupBranches: 3 },
    },
    [DAMAGE]: 'version: 1\nblocked: [{pattern: x, reason: y}]\nrules: [{name: a, description: b, pattern: c}]',
    [QUEUE]: {
      lastUpdated: 'x',
      tags: ['a'],
      completed: [{ id: 'z' }],
      ready: [{ id: 'a', tags: [], status: 'ready' }],
    },
    [REVIEW]: { filesReviewed: ['a.ts'], agents: [{ name: 'logic' }], findings: [] },
    '.workflow/state/question-queue.json': { questions: [{ id: 'q', text: 'x', answeredAt: 'x', runId: 'r' }] },
    'wogi-workspace.json': { version: 1, members: { api: { path: 'api', role: 'provider', port: 1 } } },
  };
  expect(notesOn(files)).toEqual([]);
});

test('where an unknown key is an error, the nearest is named too', async () => {
  await expect(loadSettings(project({ [CONFIG]: { gates: { deferal: 'off' } } }))).rejects.toThrow(
    /:\d: gates: .*"deferal"\. Did you mean "deferral"\?/,
  );
});

test('the settings and the inspection give the note', async () => {
  const box = sandbox({
    files: { [CONFIG]: sample('config.misspelt-key.json'), [QUEUE]: sample('ready.other-keys.json'), [REVIEW]: '{' },
  });
  expect((await loadSettings(box.located)).cautions.files).toContain('"script"');
  expect(inspectFiles(box.located)).toEqual({
    unreadable: [expect.stringContaining('last-review.json:1')],
    notes: [expect.stringContaining('"tasks" is not read')],
  });
});

test('damage rules are read by their synonyms', async () => {
  const { damageRules, cautions } = await loadSettings(project({ [DAMAGE]: sample('damage.misspelt-keys.yaml') }));
  expect(damageRules).toMatchObject({
    rules: [{ conditions: [{ pattern: /dropdb /i }], action: 'block' }],
    paths: { zeroAccess: ['vault/'] },
  });
  expect(cautions.files).toBeUndefined();
});

test("a task's fields are read by their synonyms", () => {
  const ready = [{ task_id: 'a', name: 'Tax', deps: ['b'], criteria: ['It adds'], priority: 'high', level: 'story' }];
  expect(readTasks(project({ [QUEUE]: { ready } }))).toMatchObject([
    { id: 'a', title: 'Tax', dependencies: ['b'], criteria: ['It adds'], priority: 'P1', level: 'L1' },
  ]);
});

test('writing the queue keeps a list that is not read', async () => {
  const box = sandbox({ files: { [QUEUE]: sample('ready.other-keys.json') } });
  await addTask(box.located, { id: 'wf-3' });
  expect(JSON.parse(box.read(QUEUE))).toMatchObject({ tasks: [{ id: 'wf-2' }], in_progress: [{ id: 'wf-1' }] });
});

test.each([
  [sample('review.blocker.json'), ['critical', 'high']],
  [sample('review.issues-key.json'), ['critical']],
  [
    [{ level: 'Major' }, { severity: '🟡 Medium' }, { priority: 'nit' }, { severity: 'critcal' }],
    ['high', 'medium', 'low', 'critical'],
  ],
])('the severities of %j are read as meant', (review, severities) => {
  expect(readFindings(project({ [REVIEW]: review })).map(({ severity }) => severity)).toEqual(severities);
});

test('findings under another key are changed where they are, and dropped once fixed', async () => {
  const box = sandbox({
    files: {
      [REVIEW]: {
        issues: [
          { id: 'F1', message: 'Wrong rate' },
          { id: 'F2', owner: 'ops' },
        ],
      },
    },
  });
  await changeFindings(box.located, ({ issue }) => (issue === 'Wrong rate' ? { status: 'fixed' } : undefined));
  await recordFindings(box.located, [{ severity: 'low', category: 'logic', issue: 'Slow', recommendation: 'Cache' }]);
  expect(JSON.parse(box.read(REVIEW))).toMatchObject({
    issues: [{ id: 'F2', owner: 'ops' }],
    findings: [{ id: 'F3' }],
  });
});

test('maps, the request log and patterns are read in other layouts', () => {
  const located = project({
    '.workflow/state/app-map.md':
      '- **Button**: `src/Button.tsx`\n- Note: keep it short\n\n| Name |\n|---|\n| [Card](src/Card.tsx) |\n',
    '.workflow/state/request-log.md': '# Log\n\n## 2026-06-01 R-007\n- **Task:** wf-1\n- **Result:** Added tax\n',
    '.workflow/state/feedback-patterns.md': '| Count | Pattern |\n|---|---|\n| 4 | Mocks drift |\n',
  });
  expect(mappedNames(located)).toEqual(['Button', 'Card']);
  expect(hasLogEntry(located, 'wf-1')).toBe(true);
  expect(readEntries(located)).toMatchObject([{ source: 'request-log.md R-007', date: '2026-06-01' }]);
  expect(readPatterns(located)).toMatchObject([{ text: 'Mocks drift', count: 4 }]);
});

test('in Claude-Code-Workflow, a tick finishes a task, and criteria are found in each place', () => {
  const folder = '.workflow/active/WFS-shop';
  const list = [
    '- [x] **IMPL-001**: One → [task](./.task/IMPL-001.json)',
    '  - [ ] IMPL-001.1: A step',
    '- [X] IMPL-2: Two',
    '* [x] `IMPL-3` Three',
    '- [ ] **IMPL-4: Four**',
    '- [x] Read the notes of IMPL-4',
    '- [x] IMPL-4 has been planned',
    '- [ ] IMPL-5 - Five -> later',
  ];
  const { plans } = readForeignPlans(
    project({
      [`${folder}/TODO_LIST.md`]: list.join('\n'),
      [`${folder}/.task/IMPL-1.json`]: { status: 'pending', acceptance: ['a'] },
      [`${folder}/.task/IMPL-2.json`]: { status: 'in_progress', acceptance_criteria: 'b' },
      [`${folder}/.task/IMPL-3.json`]: { acceptanceCriteria: [{ id: 'AC1', description: 'c' }] },
      [`${folder}/.task/IMPL-4.json`]: { acceptance: { criteria: ['d', 'e'] } },
    }),
  );
  expect(plans[0].tasks.map(({ id, status, criteria }) => [id, status, criteria.join()])).toEqual([
    ['IMPL-1', 'completed', 'a'],
    ['IMPL-001.1', 'completed', ''],
    ['IMPL-2', 'completed', 'b'],
    ['IMPL-3', 'completed', 'c'],
    ['IMPL-4', 'ready', 'd,e'],
    ['IMPL-5', 'ready', ''],
  ]);
  expect(plans[0].tasks.at(-1).title).toBe('Five');
});
