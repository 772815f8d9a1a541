import { expect, test } from 'vitest';
import { writeLogEntry } from '../../state/memory/request-log.js';
import { findTask, readArchive } from '../../state/tasks/queue.js';
import { readSpec, writeSpec } from '../../state/tasks/spec.js';
import { changeTask } from '../../supervisor/tasks/store/queue.js';
import { sandbox } from '../support/test-sandbox.js';

const [CONFIG, QUEUE] = ['.workflow/config.json', '.workflow/state/ready.json'];

test('init shows the checks, asks, and is safe to run twice', async () => {
  const box = sandbox({ files: { Makefile: 'test:\n' } });
  const first = await box.wogi(['init'], { input: 'y\n' });
  expect(first.stderr).toMatch(/make test\n[\s\S]*outside claude's permission prompts/);
  const written = box.read(CONFIG);
  expect(JSON.parse(box.read('.workflow/wogi.schema.json')).properties.scripts.properties.test).toEqual({
    type: 'string',
  });
  expect(JSON.parse(written).process).toBe('light');
  expect([(await box.json(['init'])).consent, box.read(CONFIG)]).toEqual([true, written]);
});

test('init takes a WogiFlow project over, after a backup, and doctor lists the keys that are not used', async () => {
  const hooks = [{ command: 'node', args: ['scripts/hooks/entry/claude-code/stop.js'] }, { command: 'mine' }];
  const kept = {
    [QUEUE]: '{"ready":["old-1"]}',
    '.workflow/state/decisions.md': 'A rule',
    [CONFIG]: '{"hybrid":{},"hooks":{"rules":{"gitSafety":{"maxBackupBranches":3,"autoBackup":true}}}}',
  };
  const box = sandbox({
    files: {
      ...kept,
      '.claude/settings.json': { model: 'opus', hooks: { Stop: [{ hooks }] } },
      '.claude/commands/wogi-start.md': 'x',
      'CLAUDE.md': 'Use tabs, even inside /wogi-start.\nAlways run /wogi-start.\n',
    },
  });
  expect((await box.wogi(['init'])).exitCode).toBe(1);
  const { backup } = await box.json(['init', '--yes']);
  expect(JSON.parse(box.read('.claude/settings.json'))).toEqual({
    model: 'opus',
    hooks: { Stop: [{ hooks: [hooks[1]] }] },
  });
  expect([box.read('CLAUDE.md'), box.read('.claude/commands/wogi-start.md')]).toEqual([
    expect.stringMatching(/^Use tabs, even inside \/wogi-start\.\n\nWork/),
    undefined,
  ]);
  expect(box.sh(`cat ${backup}/CLAUDE.md ${backup}/.claude/commands/*`)).toContain('/wogi-start');
  for (const [name, text] of Object.entries(kept)) expect(box.read(name)).toBe(text);
  expect((await box.wogi(['doctor'])).stdout).toMatch(
    /workflow mode[\s\S]*not act on: hybrid, hooks\.rules\.gitSafety\.maxBackupBranches\n/,
  );
});

test('tasks are listed whole without a write, and changed without losing fields or comments', async () => {
  const text =
    '{ // ours\n"ready": ["bare", {"id": "a", "Title": "One", "blockedBy": "bare", "owner": {"x": 1}},], "extra": 1}';
  const box = sandbox({ files: { [CONFIG]: '{}', [QUEUE]: text } });
  expect(await box.json(['task', 'list'])).toMatchObject([{ id: 'bare' }, { owner: { x: 1 } }]);
  expect(box.read(QUEUE)).toBe(text);
  expect((await box.wogi(['task', 'start', 'a'])).stderr).toContain('comes after bare');
  await box.wogi(['task', 'drop', 'bare']);
  await box.wogi(['task', 'edit', 'a', '--title', 'Two', '--priority', 'p1']);
  await box.wogi(['task', 'start', 'a']);
  expect((await box.wogi(['task', 'show', 'a'])).stdout).toMatch(/in progress .*P1 +Two[\s\S]*phase +exploring/);
  expect(await box.json(['task', 'block', 'a', '--reason', 'Waits'])).toMatchObject({
    status: 'blocked',
    Title: 'Two',
    owner: { x: 1 },
  });
  expect(box.read(QUEUE)).toMatch(/\/\/ ours[\s\S]*"extra": 1/);
});

test('twelve adds at once give twelve tasks, and past ten the finished ones are archived', async () => {
  const box = sandbox({ files: { [CONFIG]: '{}' } });
  const added = await Promise.all(Array.from({ length: 12 }, (_, n) => box.json(['task', 'add', `Task ${n}`])));
  for (const { id } of added) await changeTask(box.located, id, 'recentlyCompleted');
  expect(readArchive(box.located).map(({ id }) => id)).toEqual([added[0].id, added[1].id]);
  expect(await box.json(['task', 'list', '--all'])).toHaveLength(12);
});

test("a person's spec stays, and binds the agent's; the log keeps its order", async () => {
  const own =
    '# A\n\n## Acceptance Criteria\n### Scenario 1\nGiven a cart\n\n## Files to Change\n- Update `answer` in src/app.js.\n\n## Boundaries (DO NOT MODIFY)\n- src/pay.ts\n';
  const box = sandbox({
    files: {
      [QUEUE]: { ready: [{ id: 'a', specPath: 'C:\\else\\.workflow\\specs\\s.md' }] },
      '.workflow/specs/s.md': own,
      '.workflow/state/request-log.md': '# Log\n### R-009 | x\n### R-008 | x\n',
    },
  });
  const task = findTask(box.located, 'a');
  await writeSpec(box.located, task, {
    summary: 's',
    files: ['a.ts'],
    criteria: [{ text: 'Scenario 1 Given a cart', command: 'run `x`' }],
  });
  expect(readSpec(box.located, task)).toMatchObject({
    text: expect.stringContaining(own),
    files: ['src/app.js', 'a.ts'],
    boundaries: ['src/pay.ts'],
    criteria: [{ command: 'run `x`' }],
  });
  for (const Result of ['Ticket 8841', 'ok']) await writeLogEntry(box.located, task, { Result });
  expect(box.read('.workflow/state/request-log.md')).toContain('**Result**: Ticket 8841; ok');
  expect(box.read('.workflow/state/request-log.md').match(/R-\d+/g)).toEqual(['R-010', 'R-009', 'R-008']);
});

test('init keeps scripts that are under another spelling', async () => {
  const box = sandbox({ files: { Makefile: 'lint:\n', [CONFIG]: { Scripts: { test: 'mine' } } } });
  await box.wogi(['init', '--yes']);
  expect(JSON.parse(box.read(CONFIG))).toEqual({ Scripts: { test: 'mine', lint: 'make lint' } });
});

test('rejecting a task that does not wait settles no other', async () => {
  const queue = { ready: ['PAY-1'], recentlyCompleted: [{ id: 'PAY-2', unverifiedCriteria: ['It is blue'] }] };
  const box = sandbox({ files: { [CONFIG]: {}, [QUEUE]: queue } });
  expect((await box.wogi(['reject', 'pay-1', 'Wrong'])).stderr).toContain('pay-1 does not wait');
  expect((await box.wogi(['reject', 'pay-2', 'Wrong'])).stdout).toContain('PAY-2 is back in the queue');
});

test('the queue outlives a commit on a branch from before the workflow, and can be shared on purpose', async () => {
  const box = sandbox({ files: { 'README.md': '' } });
  box.sh('git init -q; git add -A; git commit -qm start; git branch old');
  await box.wogi(['init', '--yes']);
  await box.wogi(['task', 'add', 'Keep me']);
  box.sh(
    'git add -A; git commit -qm init; git switch -q old; touch fix; git add -A; git commit -qm fix; git switch -q main',
  );
  expect((await box.wogi(['task'])).stdout).toContain('Keep me');
  box.sh('rm .workflow/state/.gitignore; git rm -q .workflow/.gitignore; git commit -qm share');
  await box.wogi(['task', 'add', 'Share me']);
  expect(box.sh('git status --porcelain -uall')).toBe(`?? ${QUEUE}`);
});
