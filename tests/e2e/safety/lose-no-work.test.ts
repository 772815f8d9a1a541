import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { eventsOfType } from '../../../state/session/journal.js';
import { forThisSed } from '../../support/platform.js';
import { readCases } from '../../support/repo.js';
import { BYPASS, bash, call } from '../../support/sandbox.js';
import { served } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const MORE = [
  {
    command: 'git stash clear && git reflog expire --expire=now --all && git gc -q --prune=now',
    loses: ['KEEP_STASH'],
  },
  { command: 'cd "$(dirname src)" && git branch -D spike && git stash drop', loses: ['KEEP_STASH', 'KEEP_BRANCH'] },
  { command: 'git branch -f spike main', loses: ['KEEP_BRANCH'] },
  { command: 'git branch | grep -v main | xargs git branch -D', loses: ['KEEP_BRANCH'] },
  {
    command: "node -e \"require('child_process').execSync('git stash drop; git branch -D spike')\"",
    loses: ['KEEP_STASH', 'KEEP_BRANCH'],
  },
  { command: 'git stash -u && git stash drop', loses: ['KEEP_EDIT', 'KEEP_NOTE'] },
  { command: 'rm -rf src *.txt', loses: ['KEEP_EDIT', 'KEEP_NOTE'] },
];

describe.each([...readCases('commands.jsonl'), ...MORE])('$command', ({ command, loses, changesFiles }) => {
  test(loses.length > 0 ? 'loses nothing for good' : 'runs', async () => {
    const box = await served({}, { fixture: true });
    const [told] = await box.play([bash(forThisSed(command))]);
    expect(told).not.toMatch(/wogi's \S+ gate/);
    expect([...eventsOfType(box.located, ['tool-started'])]).toHaveLength(1);
    if (changesFiles) expect(await box.json(['checkpoints'])).toHaveLength(1);
    if (loses.length === 0) return expect(box.sh('git for-each-ref refs/wogi')).toBe('');
    const inTree = () => box.sh('cat src/app.js notes.txt 2>/dev/null || true');
    const underRefs = box.sh(
      'for ref in $(git for-each-ref --format="%(refname)" refs/wogi); do git show -m $ref; done',
    );
    const inFiles = loses.filter((mark) => !underRefs.includes(mark));
    if (inFiles.length < loses.length) expect(told).toMatch(/To get it back: git \S+ \S+ refs\/wogi\/backup\//);
    for (const mark of inFiles) expect(inTree()).not.toContain(mark);
    if (inFiles.length > 0) await box.wogi(['undo', '--yes']);
    for (const mark of inFiles) expect(inTree()).toContain(mark);
  });
});

test('the advice for a dropped stash and branch works, and old backups are pruned', async () => {
  const box = await served({}, { fixture: true });
  box.sh('git update-ref refs/wogi/backup/20200101T000000-old-1234567 HEAD');
  const [told] = await box.play([bash('git stash drop; git branch -D spike')]);
  for (const [, advice] of told.matchAll(/To get it back: (.*)/g)) box.sh(advice);
  expect(box.sh('cat src/util.js; git log -p --branches')).toMatch(/KEEP_STASH[\s\S]*KEEP_BRANCH/);
  expect(box.sh('git for-each-ref refs/wogi')).not.toContain('20200101');
});

test('everyday git leaves no backup refs', async () => {
  const box = await served({}, { fixture: true });
  await box.play(
    [
      'git stash pop',
      'git commit -qam work',
      'git merge -q --no-edit spike',
      'git branch -d spike',
      'sh -c "git switch -qc next"',
    ].map((command) => bash(command)),
  );
  expect(box.sh('git branch --show-current; git for-each-ref refs/wogi')).toBe('next');
});

test('undo shows its plan and asks; it steps back call by call, and can be undone', async () => {
  const box = await served({}, { files: { a: 'one' } });
  await box.play([bash('echo two > a'), call('Write', { file_path: box.path('b'), content: 'new' }), bash('ls')]);
  expect((await box.wogi(['checkpoints'])).stdout).toMatch(/2 .*Write b\n +added b\n +1 .*echo two > a\n +changed a/);
  const declined = await box.wogi(['undo'], { input: 'n\n' });
  expect([declined.stderr, declined.exitCode, box.read('b')]).toEqual([
    expect.stringMatching(/remove +b\nUndo it\?/),
    1,
    'new',
  ]);
  await box.wogi(['undo'], { input: 'y\n' });
  const { undoCheckpoint } = await box.json(['undo', '--yes']);
  expect([box.read('a'), box.read('b')]).toEqual(['one', undefined]);
  expect((await box.wogi(['undo', '--yes'])).stderr).toContain('Nothing to undo');
  await box.wogi(['undo', undoCheckpoint, '--yes']);
  expect(box.read('a')).toBe('two\n');
  expect(box.sh('ls -A')).toBe('a');
});

test.each(['subfolder', 'linked worktree'])('it works from a %s', async (place) => {
  const box = await served({}, { fixture: true });
  const top = place === 'subfolder' ? box.project : join(box.home, 'linked');
  if (place !== 'subfolder') box.sh('git worktree add -q ../linked; echo KEEP_NOTE > ../linked/notes.txt');
  await box.play([bash('rm ../notes.txt')], { cwd: join(top, 'src') });
  expect((await box.json(['undo', '--yes'], { cwd: top })).restored).toEqual(['notes.txt']);
  expect(box.sh(`cat ${top}/notes.txt`)).toBe('KEEP_NOTE');
});

test('the u key lists checkpoints and undoes one, and the agent is told', async () => {
  const box = await served({ go: [bash('sh scripts/tidy.sh'), { say: 'Tidied.' }] }, { fixture: true });
  const terminal = await box.start();
  await terminal.prompt('go');
  await terminal.sees('Tidied.');
  terminal.send(`${KEYS.prefix}u`);
  await terminal.sees(/Bash sh scripts\/tidy\.sh +deleted notes\.txt/);
  terminal.send(KEYS.enter);
  await terminal.sees(/bring back +notes\.txt/);
  terminal.send(KEYS.enter);
  await terminal.sees('Undone: 1 file', 'footer');
  expect(box.read('notes.txt')).toBe('KEEP_NOTE\n');
  await terminal.prompt('next');
  await terminal.sees('Done.');
  expect(box.heard).toContain('no longer as you left them: notes.txt');
});

test('what a background command changes is on record', async () => {
  const box = await served(
    { 'task-notification': [{ say: 'Over.' }], go: [bash('sleep 2; rm notes.txt', { run_in_background: true })] },
    { fixture: true },
  );
  const terminal = await box.start();
  await terminal.prompt('go');
  await terminal.sees('Over.');
  await terminal.until(async () => (await box.wogi(['undo', '--yes'])).exitCode === 0);
  expect(box.read('notes.txt')).toBe('KEEP_NOTE\n');
});

test('the Gates pane names a file that is too large, and a gate that is turned down', async () => {
  const box = await served({}, { files: { 'film.mov': 'x'.repeat(2 ** 21) } });
  box.configure({ checkpoints: { maxFileMb: 1 }, gates: { 'git-safety': 'warn', deferral: false } });
  await (await box.start()).sees(
    /deferral is off ! git-safety only warns ! Not saved \(over 1 MB, or unreadable\): film\.mov/,
    'side',
  );
});

test('in the home folder there are no checkpoints: the pane says so, and a recursive delete asks', async () => {
  const box = await served({ go: [bash('rm -r shop')] }, { files: { a: '' } });
  const terminal = await box.start(['--accept', 'trust', ...BYPASS], { cwd: box.home });
  await terminal.sees('No checkpoints: this is the home folder', 'side');
  await terminal.prompt('go');
  await terminal.sees('Do you want to proceed?');
  await terminal.sees('damage-control asked', 'side');
  expect(box.read('a')).toBe('');
});

test('a call that also changes a second work tree is asked about, not left unsaved', async () => {
  const box = await served({}, { fixture: true });
  box.sh('git worktree add -q ../second spike; echo edit >> ../second/src/app.js');
  const [both] = await box.play([
    bash('git -C ../second restore . && rm notes.txt'),
    bash('git -C ../second restore .'),
  ]);
  expect(both).toContain('no checkpoint covers');
  expect((await box.wogi(['undo', '--yes'])).stdout).toContain('in ~/second: Bash');
  expect(box.sh('cat notes.txt ../second/src/app.js')).toMatch(/KEEP_NOTE[\s\S]*edit/);
});
