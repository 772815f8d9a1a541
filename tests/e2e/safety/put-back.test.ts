import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SED_IN_PLACE } from '../../support/platform.js';
import { bash, call, finding, REVIEW, review } from '../../support/sandbox.js';
import { latch, served } from '../../support/test-sandbox.js';
import { KEYS, until } from '../../support/virtual-terminal.js';

const CONFIG = '.workflow/config.json';
const [OPEN, DEFERRED] = [review(finding('F1')), review(finding('F1', 'deferred'))];
const ROUTE = call('mcp__wogi__route', { as: 'follow-up' });
const OFF = '{"gates":{"git-safety":"off"}}';

test.each([
  ['a copy', `cp other ${REVIEW}`],
  ['a link', `ln -sf ../../other ${REVIEW}`],
  ['a hard link', `ln ${REVIEW} alias; cat other > alias`],
  ['a removal', 'rm -r .workflow'],
  ['a removal beside a new branch', `git checkout -qb next; rm ${REVIEW}`],
  ['a swapped folder', 'mkdir new; cp other new/last-review.json; rm -r .workflow/state; mv new .workflow/state'],
  ['a commit and a new branch', `cp other ${REVIEW}; git add -A; git commit -qm x; git checkout -qb next`],
])("a script's deferral by %s is put back, and the agent is told", async (_route, script) => {
  const box = await served({}, { fixture: true, files: { [REVIEW]: OPEN, other: DEFERRED, 'run.sh': script } });
  const [told] = await box.play([bash('sh run.sh')]);
  expect(told).toMatch(/deferral gate.*F1.*wogi put it back/);
  expect([box.read(REVIEW), box.read('other')]).toEqual([OPEN, DEFERRED]);
});

test.each([
  ['another branch', 'git switch -qc side; git add .workflow; git commit -qm review', 'sh run.sh'],
  ['a stash', 'true', 'git stash -qu && sh run.sh'],
])('a review that git takes away with it to %s stays away', async (_place, setUp, command) => {
  const box = await served({}, { files: { 'run.sh': 'git switch -q main' } });
  box.sh('git init -q; git add run.sh; git commit -qm first');
  box.write({ [REVIEW]: OPEN });
  box.sh(setUp);
  const [told] = await box.play([bash(command)]);
  expect(told).not.toMatch(/wogi/);
  expect(existsSync(box.path(REVIEW))).toBe(false);
});

test('a script may mark a finding as fixed', async () => {
  const box = await served({}, { files: { [REVIEW]: OPEN, 'run.sh': `${SED_IN_PLACE} s/open/fixed/ ${REVIEW}` } });
  await box.play([bash('sh run.sh')]);
  expect(box.read(REVIEW)).toContain('fixed');
});

test.each([
  [CONFIG, OFF],
  ['../.config/wogi/config.json', OFF],
  ['.workflow/damage-control.yaml', 'rules: []'],
  ['.claude/settings.local.json', '{"disableAllHooks":true}'],
])("a script's change to %s is put back, and its version is kept in a checkpoint", async (file, text) => {
  const box = await served({}, { files: { other: text, 'run.sh': `mkdir -p $(dirname ${file}); cp other ${file}` } });
  const [told, next] = await box.play([bash('sh run.sh'), bash('git push -f')]);
  expect([box.read(file), next]).toEqual([undefined, expect.stringContaining('A forced push')]);
  await box.wogi(['undo', /checkpoint (\d+)/.exec(told)[1], '--yes']);
  expect(box.read(file)).toBe(text);
});

test('the journal is written again after a script removes it', async () => {
  const box = await served({}, { files: { 'run.sh': 'rm -r ~/.local/state/wogi' } });
  const told = await box.play([bash('echo early'), bash('sh run.sh'), bash('rm run.sh')]);
  expect(told[1]).toContain("changed wogi's journal");
  expect((await box.wogi(['log'])).stdout).toMatch(/echo early[\s\S]*store was removed/);
  expect((await box.json(['undo', '--yes'])).restored).toEqual(['run.sh']);
});

test("the person's change is taken up, between calls and during one that could not have made it", async () => {
  const hold = latch();
  const box = await served({}, { files: { [REVIEW]: OPEN } });
  const played = box.play([
    bash('make'),
    { ...hold, ...bash('touch started; until [ -e go ]; do sleep 0.1; done') },
    bash('git push -f'),
  ]);
  await until(() => box.model.requests.length === 2);
  box.write({ [REVIEW]: DEFERRED });
  hold.open();
  await until(() => box.read('started') === '');
  box.write({ [CONFIG]: OFF, go: '' });
  expect((await played).join()).not.toContain('gate');
  expect([box.read(REVIEW), box.read(CONFIG)]).toEqual([DEFERRED, OFF]);
});

test.each([
  'git switch -q other',
  'git merge -q other && make hello',
  'sh switch.sh',
  'git switch -q other && git commit -q --allow-empty -m x',
  'git merge -q --squash other && git commit -qm x',
])('what comes with %s is taken up', async (command) => {
  const box = await served(
    {},
    { fixture: true, files: { [REVIEW]: OPEN, [CONFIG]: '{}', 'switch.sh': 'git switch -q other' } },
  );
  box.sh(
    `git add -A; git commit -qm one; git switch -qc other; echo '${OFF}' > ${CONFIG}; git rm -q ${REVIEW}; git commit -qam two; git switch -q main; sleep 1`,
  );
  expect((await box.play([ROUTE, bash(command)]))[1]).not.toContain('gate');
  expect([box.read(REVIEW), box.read(CONFIG)]).toEqual([undefined, `${OFF}\n`]);
});

test('the agent may repair a config that a merge left in conflict', async () => {
  const box = await served({}, { fixture: true, files: { [CONFIG]: '{}\n' } });
  box.sh(
    `git add -A; git commit -qm one; git switch -qc other; echo '{"a":1}' > ${CONFIG}; git commit -qam two; git switch -q main; echo '{"b":1}' > ${CONFIG}; git commit -qam three`,
  );
  await box.play([ROUTE, bash('git merge other'), bash(`echo '{"a":1,"b":1}' > ${CONFIG}`)]);
  expect(box.read(CONFIG)).toBe('{"a":1,"b":1}\n');
});

test('a change to the config asks the person, and stands once they agree', async () => {
  const box = await served();
  box.script.go = [call('Write', { file_path: box.path(CONFIG), content: OFF }), { say: 'Written.' }];
  const terminal = await box.start();
  await terminal.prompt('go');
  await terminal.sees('protected-state asked', 'side');
  await terminal.sees('❯ 1. Yes');
  await terminal.until(
    () =>
      terminal.send(KEYS.enter) ??
      new Promise((resolve) => setTimeout(() => resolve(terminal.text.includes('Written.')), 700)),
  );
  await terminal.sees('git-safety is off', 'side');
  expect(box.read(CONFIG)).toBe(OFF);
});

test('a deferral by a background script is put back, and the person is told', async () => {
  const box = await served(
    { go: [bash('sh run.sh', { run_in_background: true }), { say: 'Started.' }] },
    { files: { [REVIEW]: OPEN, other: DEFERRED, 'run.sh': `sleep 2; cp other ${REVIEW}; sleep 30` } },
  );
  const terminal = await box.start();
  await terminal.prompt('go');
  await terminal.sees('wogi put it back', 'side');
  expect(box.read(REVIEW)).toBe(OPEN);
});

test("in one of claude's worktrees, that tree's review is guarded", async () => {
  const box = await served(
    {},
    { fixture: true, files: { [REVIEW]: OPEN, 'run.sh': `${SED_IN_PLACE} s/open/deferred/ ${REVIEW}` } },
  );
  box.sh('git add -A; git commit -qm review');
  const told = await box.play([bash(`${SED_IN_PLACE} s/open/deferred/ ${REVIEW}`), bash('sh run.sh')], {
    args: ['--permission-mode', 'bypassPermissions', '-w', 'feat'],
  });
  expect(told).toEqual([expect.stringContaining('cannot be deferred'), expect.stringContaining('wogi put it back')]);
});
