import { describe, expect, test } from 'vitest';
import { describeSummary } from '../../../state/autonomy/summary.js';
import {
  committed,
  DESTINATIONS,
  expectCleanLanding,
  expectNotDone,
  isMissing,
  runCommands,
  status,
} from '../../support/commits.js';
import { addHook, PlayedSession, repositoryWith, runOnce, writeAndFinish } from '../../support/played-session.js';
import { subjects, task } from '../../support/queue.js';

const WRITE = 'echo a > a.txt';
const WANTS_DOCS = `grep -q '^docs: ' "$1" || { echo 'Begin with docs:'; exit 1; }`;
const SHORT_LIMIT = { config: { checkTimeoutSeconds: 1 } };

function useSigner(box, script) {
  addHook(box, 'signer', script);
  box.sh(`git config commit.gpgSign true && git config gpg.program '${box.path('.git/hooks/signer')}'`);
}

describe.each(DESTINATIONS)('the commit of %s', (_who, workers) => {
  test("takes the agent's message, once a commit-msg hook has refused the title", async () => {
    const box = await repositoryWith([task('a')], { tracksState: true });
    addHook(box, 'commit-msg', WANTS_DOCS);
    const refusals = [];
    async function agent(session, id) {
      const { refusal } = session.parts.tasks.get(id).progress;
      if (!refusal) return writeAndFinish(session, id);
      refusals.push(refusal);
      return session.tool('task_done', { summary: 'Written.', commitMessage: 'docs: add a\n\nSigned-off-by: S <s@x>' });
    }
    const summary = await (await PlayedSession.open(box, { workers, agent })).run();

    expect(refusals).toEqual([expect.stringMatching(/Begin with docs:\n.*"make-a\.".*commitMessage/)]);
    expect(summary.exitCode).toBe(0);
    expect(box.sh('git log -1 --format=%B')).toBe('docs: add a\n\nSigned-off-by: S <s@x>\nTask: a');
  });

  test("is named with the hook's words, if the agent never satisfies it", async () => {
    const box = await repositoryWith([task('a')]);
    addHook(box, 'commit-msg', `seq 1000; ${WANTS_DOCS}`);
    const summary = await (await PlayedSession.open(box, { workers, agent: writeAndFinish })).run();

    expect(describeSummary(summary).join('\n')).toContain('Begin with docs:');
    expect(summary.completed).toEqual([]);
    expect(status(box)).toBe(workers ? '' : '?? a.txt');
  });

  test('keeps a title that starts with "#", and what prepare-commit-msg adds', async () => {
    const box = await repositoryWith([task('a', { title: '#12 is fixed' })], { tracksState: true });
    box.sh('git config commit.cleanup strip');
    addHook(box, 'prepare-commit-msg', 'echo "Ticket: 7" >> "$1"');
    addHook(box, 'pre-commit', 'git add -A');
    box.write({ 'mine.txt': 'Mine.\n' });
    await runOnce(box, workers);

    expect(box.sh('git log -1 --format=%B')).toBe('#12 is fixed\n\nIt is written now.\n\nTask: a\nTicket: 7');
    expect(status(box)).toBe('?? mine.txt');
  });

  test("is given up after the checks' time limit, and the hook may first put things back", async () => {
    const box = await repositoryWith([task('a')], SHORT_LIMIT);
    addHook(box, 'pre-commit', `trap 'echo yes > "${box.path('.git/tidied')}"; exit 1' INT; echo linting; sleep 600`);

    expectNotDone(await runCommands(box, workers, WRITE), /no answer in 1 s; "checkTimeoutSeconds".*linting/);
    expect(box.read('.git/tidied')).toBe('yes\n');
    expect(subjects(box)).toEqual([]);
    expect(box.sh('git diff --cached --name-only')).toBe('');
  });

  test.each([
    ['hangs', 'sleep 600', { config: { checkTimeoutSeconds: 3 } }],
    ['fails', 'exit 1', {}],
    ['leaves a job running', '(while [ -f "$0" ]; do sleep 1; done) &', {}],
  ])('stands if a post-commit hook %s', async (_what, script, options) => {
    const box = await repositoryWith([task('a')], options);
    addHook(box, 'post-commit', script);
    expectCleanLanding(box, await runCommands(box, workers, WRITE), ['A a.txt']);
  });

  test('leaves nothing staged if a post-commit hook makes a commit of its own', async () => {
    const box = await repositoryWith([task('a')]);
    addHook(box, 'post-commit', '[ -f LOG ] || { echo a > LOG; git add LOG; git commit -qm log; }');
    await runCommands(box, workers, WRITE);

    expect(subjects(box)).toEqual(['make-a.', 'log']);
    expect(status(box)).toBe('');
  });

  test("passes a hook that stashes and formats, and the person's changes stay as they were", async () => {
    const box = await repositoryWith([task('a')], { files: { 'staged.txt': '1\n' } });
    box.sh('echo 2 > staged.txt; echo new > new.txt; git add -A; echo 3 > staged.txt; echo Mine. > README.md');
    const before = box.sh('git diff; git diff --cached');
    addHook(
      box,
      'pre-commit',
      `patch=$(git rev-parse --git-dir)/unstaged; git diff --binary > "$patch"; git checkout -q -- .
      echo formatted > a.txt; git add a.txt
      [ ! -s "$patch" ] || git apply "$patch"`,
    );
    const { summary } = await runOnce(box, workers);

    expect(summary.exitCode).toBe(0);
    expect([committed(box), box.sh('git show HEAD:a.txt')]).toEqual([['A a.txt'], 'formatted']);
    expect(box.sh('git diff; git diff --cached')).toBe(before);
  });

  test('is taken back if a hook unstages one of its files, and that work is kept', async () => {
    const box = await repositoryWith([task('a')], { config: { autonomy: { maxReworks: 0 } } });
    addHook(box, 'pre-commit', 'git reset -q HEAD README.md');
    const { summary, told } = await runCommands(box, workers, `${WRITE}; echo more > README.md`);

    expect(told).toContain('A git hook takes README.md out of the commit');
    expect(subjects(box)).toEqual([]);
    expect(box.sh(workers ? `git show ${summary.skippedTasks[0].ref}:README.md` : 'cat README.md')).toBe('more');
  });

  test('takes neither local settings nor a nested repository when a hook stages everything', async () => {
    const box = await repositoryWith([task('a')]);
    box.write({ 'CLAUDE.local.md': 'Mine.\n' });
    box.sh('git init -q mine && git -C mine commit -q --allow-empty -m mine');
    addHook(box, 'pre-commit', 'git add -A -- . ":!.workflow"');
    await runOnce(box, workers);
    expect(committed(box)).toEqual(['A a.txt']);
  });

  test('runs the hooks in an ignored core.hooksPath, with no terminal', async () => {
    const box = await repositoryWith([task('a')], { files: { '.gitignore': '.husky/_\n' } });
    box.write({ '.husky/_/commit-msg': '#!/bin/sh\n(: < /dev/tty) 2> /dev/null || echo "Terminal: none" >> "$1"\n' });
    box.sh('chmod +x .husky/_/commit-msg; git config core.hooksPath .husky/_');
    await runOnce(box, workers);
    expect(box.sh('git log -1 --format=%B')).toContain('Terminal: none');
  });

  test.each([
    ['fails', 'echo No card >&2; exit 2', {}, /gpg failed to sign the data.*No card/],
    ['hangs', 'sleep 600', SHORT_LIMIT, /the signer gave no answer in 1 s/],
  ])('is tried once, and the cause is named, if the signer %s', async (_what, script, options, words) => {
    const box = await repositoryWith([task('a')], options);
    useSigner(box, script);
    addHook(box, 'pre-commit', `echo tried >> '${box.path('.git/tries')}'`);
    const run = await runCommands(box, workers, WRITE);

    expectNotDone(run, words);
    expect(box.read('.git/tries')).toBe('tried\n');
    if (!workers) expect(run.answer).toContain('Do not call it done');
  });

  test.for([
    ['is signed with an ssh key', ''],
    ['is not made if the ssh key needs a passphrase', 'a passphrase'],
  ])('%s', async ([_what, passphrase], { skip }) => {
    skip(isMissing('ssh-keygen'), 'ssh-keygen is not installed');
    const box = await repositoryWith([task('a')], { tracksState: true });
    box.sh(`ssh-keygen -q -t ed25519 -N '${passphrase}' -f .git/key; git config gpg.format ssh
      git config user.signingKey "$PWD/.git/key"; git config commit.gpgSign true; git config merge.verifySignatures true`);
    const run = await runCommands(box, workers, WRITE);

    if (passphrase) expectNotDone(run, /incorrect passphrase/);
    else
      expect([run.summary.exitCode, box.sh('git cat-file commit HEAD')]).toEqual([
        0,
        expect.stringContaining('SSH SIG'),
      ]);
  });
});
