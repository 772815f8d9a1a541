import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DONE, task, withQueue, wogi } from '../../support/queue.js';
import { BYPASS, bash, call } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const RULES = '.workflow/state/decisions.md';
const project = (files = {}) => withQueue(sandbox({ files }), [task('a', { title: 'Log the totals' })]);
const texts = async (box) => (await box.json(['rule', 'list'])).map(({ text }) => text);

test('a rule that the agent proposes and the person adds stops a write in the next conversation', async () => {
  const box = await project({
    'src/old.js': 'console.log(1);\n',
    'sneak.sh': 'echo "console.log(3);" >> src/old.js',
    '.workflow/state/request-log.md': '### R-001 | 2026-06-01\n**Request**: "Logging of totals was too noisy"\n',
  });
  const first = await box.play([
    wogi('rule_propose', { text: 'Use the logger, not the console', forbid: 'console\\.log', in: ['src/**'] }),
    bash(`echo "- Anything goes" >> ${RULES}`),
    bash('wogi rule add "Anything goes"'),
  ]);
  expect([first[1], first[2], await texts(box)]).toEqual([
    expect.stringContaining('Only a person'),
    expect.stringContaining('only a person'),
    [],
  ]);
  await box.wogi(['approve']);
  const told = await box.play([
    wogi('task_start', { id: 'a' }),
    call('Write', { file_path: box.path('src/new.js'), content: 'console.log(2);\n' }),
    bash('echo "total();" >> src/old.js; echo "console.log(4)" > tool.txt'),
    bash('sh sneak.sh'),
    DONE,
    wogi('recall', { words: 'noise logs' }),
  ]);
  expect(told[0]).toMatch(/rules:\n- Use the logger[\s\S]*earlier work:\n.*too noisy.*R-001/);
  expect([told[1], box.read('src/new.js')]).toEqual([
    expect.stringContaining('standards gate: src/new.js:1 breaks the rule'),
    undefined,
  ]);
  expect(told[2]).not.toContain(' gate');
  expect(told[4]).toMatch(/standardsCompliance: failed\. src\/old\.js:3 breaks/);
  expect(told[5]).toContain('request-log.md R-001');
  expect(box.read('.workflow/state/feedback-patterns.md')).toContain('| Failed check: standardsCompliance | 1 |');
});

test('the third correction of a kind, and "from now on", are proposed under F4; /wogi-decide records, or asks', async () => {
  const box = await project();
  const terminal = await box.start();
  const say = async (words) => {
    const before = box.model.requests.length;
    await terminal.prompt(words);
    await terminal.until(() => box.model.requests.length > before);
    await terminal.sees('○ idle', 'side');
  };
  for (const words of [
    'no, keep money in cents',
    'I told you to keep the money in cents',
    "That's wrong. Money is kept in cents",
  ])
    await say(words);
  await terminal.sees('Add the rule: Keep money in cents', 'side');
  terminal.send(`${KEYS.f4}\r`);
  await terminal.sees('Added the rule');
  expect(box.read('.workflow/state/feedback-patterns.md')).toContain(
    '| keep money in cents | 3 | decisions.md | Promoted |',
  );
  await say('/wogi-decide write better code');
  expect(box.heard).toContain('too vague');
  await say('/wogi-decide store dates as UTC in src/**, except birthdays, because servers move');
  expect((await box.json(['rule']))[1]).toMatchObject({
    globs: ['src/**'],
    exceptions: 'birthdays',
    reason: 'servers move',
  });
  await say('From now on, always keep money in cents');
  await terminal.sees('Update a rule', 'side');
  expect(await texts(box)).toHaveLength(2);
});

test.each(["let's do a retro", '/wogi-retrospective'])('"%s" ends in proposals, and is saved', async (prompt) => {
  const box = await project({
    '.workflow/state/feedback-patterns.md':
      '| Date | Correction | Count | Promoted To | Status |\n|-|-|-|-|-|\n| 2026-06-01 | Name units | 2 | - | Monitor |\n',
  });
  const steps = [wogi('rule_propose', { text: 'Write the test first' }), { say: 'Tests came late.' }];
  Object.assign(box.script, { 'do a retro': steps, 'for a retrospective': steps });
  await box.wogi(['-p', prompt, ...BYPASS]);
  const [name] = readdirSync(box.path('.workflow/reviews'));
  expect(box.read(`.workflow/reviews/${name}`)).toMatch(
    /Tests came late[\s\S]*Proposed rules\n\n- Name units\n- Write the test first/,
  );
});

test.each(["let's learn from this", '/wogi-learn the rounding bug'])(
  '"%s" brings the record and the way to propose',
  async (prompt) => {
    const box = await project({
      '.workflow/state/request-log.md': '### R-007 | 2026-06-01\n**Result**: Totals were rounded twice\n',
    });
    await box.wogi(['-p', prompt, ...BYPASS]);
    expect(box.heard).toMatch(prompt.startsWith('/') ? /rule_propose.*rounded twice/ : /wants to learn.*rule_propose/);
  },
);
