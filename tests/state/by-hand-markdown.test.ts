import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeRule, readRules, writeRule } from '../../state/rules/rules-file.js';
import { readSpec, writeSpec } from '../../state/tasks/spec.js';
import { toTask } from '../../state/tasks/task.js';
import { unreadInSpec } from '../../state/tasks/unread-in-spec.js';
import { casePath } from '../support/repo.js';
import { sandbox } from '../support/test-sandbox.js';

const RULES = '.workflow/state/decisions.md';
const TASK = toTask('a', 'ready');

const sample = (name) => readFileSync(casePath(`by-hand/${name}`), 'utf8');
const specOf = (text) => readSpec(sandbox({ files: { '.workflow/changes/a.md': text } }).located, TASK);
const rulesOf = (text) => readRules(sandbox({ files: { [RULES]: text } }).located);

test.each([
  [sample('spec.bare-given-when-then.md'), ['Given a valid coupon When it is entered Then the total falls']],
  [sample('spec.bold-label.md'), ['A coupon lowers the total']],
  [sample('spec.level-3-headings.md'), ['A coupon lowers the total']],
  ['# Acceptance criteria\n1) One\n2) Two\n# Notes\n- No', ['One', 'Two']],
  ['#### ✅ 3. Definition of Done\n  + One\n  + Two', ['One', 'Two']],
  ['Acceptance Criteria\n-------------------\n\n- One', ['One']],
  ['Acceptance criteria:\n- One\n\nNotes:\n- No', ['One']],
  ['**Acceptance criteria**: One\n\n**Notes**\n- No', ['One']],
  ['## Acceptence Criteria\nIt must:\n- One', ['One']],
  ['## Success criteria\nOne.\n\nTwo.\n<!-- more -->', ['One.', 'Two.']],
  ['## Acceptance Criteria\nTBD', []],
  ['## Acceptance Criteria\n| Input | Result |\n|---|---|\n| 0 | free |', ['0 | free']],
  ['## Acceptance Criteria\nGiven a\nThen b\n\nGiven c\nThen d', ['Given a Then b', 'Given c Then d']],
  ['## Acceptance Criteria\n```gherkin\nScenario: A\n  Given a\n# a remark\n```', ['Scenario: A Given a # a remark']],
  ['### Acceptance Criteria\n#### A\nGiven a\n#### B\n- [ ] Two\n### Notes\n- No', ['A Given a', 'Two']],
  ['## Acceptance Criteria\n- One\n### A\nGiven a', ['One', 'A Given a']],
  ['##Acceptance Criteria\n- One', ['One']],
  ['  ## Acceptance Criteria\n- One', ['One']],
  ['ACCEPTANCE CRITERIA\n- One', ['One']],
  ['*Acceptance criteria*\n- One', ['One']],
  ['acceptance criteria: One', ['One']],
  ['- **Acceptance Criteria**:\n  - One\n  - Two\n- **Notes**: No', ['One', 'Two']],
  ['## Acceptance Criteria\nDo not modify: a.ts\n- One', ['One']],
  ['---\nacceptance_criteria:\n  - One\n---\n# Coupons\n- No', ['One']],
  ['## Acceptance Criteria\n- Boundaries: 0 and 100 are taken', ['Boundaries: 0 and 100 are taken']],
  ['# Acceptance criteria for the form\n## Notes\n- No\n```md\n## Acceptance Criteria\n- No\n```', []],
])('the criteria of %j', (text, criteria) => {
  expect(specOf(text).criteria.map((criterion) => criterion.text)).toEqual(criteria);
});

test.each([
  [sample('spec.level-3-headings.md'), [], ['src/pay.ts']],
  ['## Files\n- a.ts\n### Do not touch\n- b.ts\n### Create\n- c.ts', ['a.ts', 'c.ts'], ['b.ts']],
  ['**Files:** `a.ts`, `b.ts`\n**Do not modify**: src/pay/', ['a.ts', 'b.ts'], ['src/pay/']],
  ['## Files NOT to change\n```\na.ts\n```\n## Files to read\n- b.ts', [], ['a.ts']],
  ['## Boundries\n- Leave `a.ts` and `b.ts` alone, and use `c.ts`', [], ['a.ts', 'b.ts']],
  ['## Boundaries\nDo not touch a.ts, b.ts or c.ts.\nSee d.md.', [], ['a.ts', 'b.ts', 'c.ts']],
  ['Do not modify: a.ts', [], ['a.ts']],
  ['# Files upload\n- Like a.ts', [], []],
])('the files and boundaries of %j', (text, files, boundaries) => {
  expect(specOf(text)).toMatchObject({ files, boundaries });
});

test("the agent's summary adds no criterion, and each that it submits is read back", async () => {
  const { located } = sandbox();
  const criteria = [{ text: 'One', command: 'true' }, { text: 'None' }, { text: '<!-- x --> is escaped' }];
  await writeSpec(located, TASK, { summary: '**Acceptance criteria:**\n- No\n```', files: ['a.ts'], criteria });
  expect(readSpec(located, TASK)).toMatchObject({ criteria, files: ['a.ts'] });
});

test('bold words in a list are part of the rule, and a rejected alternative is no rule', () => {
  expect(rulesOf(sample('rules.bold-bullets.md')).map(describeRule)).toEqual([
    '- **Files**: kebab-case - **Classes**: PascalCase',
    "- Store dates in UTC - **Display**: the shopper's time zone",
  ]);
});

test.each([
  [sample('rules.level-2-heading.md'), [{ title: 'No console', text: 'Use the logger', forbid: 'console\\.log' }]],
  ['### Style\n#### A\nRule: One\nForbid: `a`\n#### B\n**Rule:** Two', [{ text: 'One', forbid: 'a' }, { text: 'Two' }]],
  ['### A\n> One\n\n**Forbid**:\n- `a`\n- `b`\n\n**Forbid**: `c`', [{ forbid: 'a|b|c' }]],
  [
    '### A\n**Decision**: One\n**Why**: Two\n**Applies to**: `src/**`',
    [{ text: 'One', reason: 'Two', globs: ['src/**'] }],
  ],
  [
    '### A\n> One\n\n**Verification**: Two\n\n#### Example\nThree',
    [{ text: 'One', detail: expect.stringMatching(/Two.*Three/s) }],
  ],
  ['### Rejected requests\nGive 403', [{ text: 'Give 403' }]],
  ['### A\nOne\n#### Alternatives considered\n- Floats', [{ text: 'One', detail: undefined }]],
  ['### A\n**Status**: Superseded\nOne\n### ~~B~~\nTwo\n## Rejected\n- Three', []],
  [
    '- One\n- Rejected: two\n- ~~Three~~\n\n**Rejected alternatives:**\n\n- Four\n\nFive',
    [{ text: 'One' }, { text: 'Five' }],
  ],
  ['## Rejected ideas\n### A\n**Source**: the person\n**Scope**: all files\n\n> One', [{ text: 'One' }]],
])('the rules of %j', (text, rules) => {
  expect(rulesOf(text)).toMatchObject(rules);
});

test('a new rule is not put among the rejected ones, and a changed one stays where it is', async () => {
  const box = sandbox({ files: { [RULES]: `${sample('rules.level-2-heading.md')}\n## Rejected\n- Floats\n` } });
  await writeRule(box.located, { text: 'Use tabs', globs: [] });
  await writeRule(box.located, { text: 'Use pino', globs: [] }, readRules(box.located)[0]);
  expect(box.read(RULES)).toMatch(
    /## No console\n\n\*\*Rule\*\*: Use pino\n\*\*Forbid.*Floats\n\n## Rules\n\n### Use tabs/s,
  );
});

test.each([
  ['## Not chosen\n### Floats\nUse floats'],
  ['## Rejected approaches and why\n### Floats\nUse floats'],
  ['## Options we ruled out\n- Floats'],
  ['### Floats\n**Status**: Deprecated\nUse floats'],
])('%j holds no rule', (text) => {
  expect(rulesOf(text)).toEqual([]);
});

test.each([
  ['## Akzeptanzkriterien\n- [ ] Eins', {}, [expect.stringContaining('no criterion is read')]],
  ['Given a\nWhen b\nThen c', {}, [expect.stringContaining('no criterion is read')]],
  ['Given the deadline, keep it small.', {}, []],
  ['## Acceptance Criteria\n- [ ] One', {}, []],
  ['', { id: 'b', specPath: 'docs/b.md' }, ['b names the spec docs/b.md, which is not read.']],
])('of the spec %j with %j, what is passed over is named', (text, fields, notes) => {
  const { located } = sandbox({ files: { '.workflow/changes/a.md': text } });
  expect(unreadInSpec(located, toTask({ id: 'a', ...fields }, 'ready'))).toEqual(notes);
});
