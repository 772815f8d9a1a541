import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { describeSummary } from '../../../state/autonomy/summary.js';
import { readText } from '../../../state/files/read.js';
import { mappedNames } from '../../../state/memory/maps.js';
import { hasLogEntry } from '../../../state/memory/request-log.js';
import { readFindings } from '../../../state/review/record.js';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { addHook, PlayedSession, repositoryWith, runOnce, TEST, writeAndFinish } from '../../support/played-session.js';
import { CHECKS_ONLY, QUEUE, subjects, task } from '../../support/queue.js';
import { finding, REVIEW, review } from '../../support/sandbox.js';

const read = (folder, name) => readText(join(folder, name));
const filesOf = (box) => box.sh('git show --format= --name-only HEAD').split('\n');

describe.each([
  ['the main claude', undefined],
  ['a worker', 1],
])('a task of %s', (_who, workers) => {
  test("lands as one commit, without the person's edits, and the summary names those", async () => {
    const box = await repositoryWith([task('a')], { tracksState: true });
    box.write({ 'README.md': 'Mine.\n', 'staged.txt': 'Mine too.\n' });
    box.sh('git add staged.txt');
    const { summary } = await runOnce(box, workers);

    expect(summary).toMatchObject({ exitCode: 0, completed: [{ commit: box.sh('git rev-parse HEAD') }] });
    expect(subjects(box)).toEqual(['make-a.']);
    expect(filesOf(box)).toEqual([QUEUE, 'a.txt']);
    expect(box.sh('git status --porcelain -uno')).toBe('M README.md\nA  staged.txt');
    expect(describeSummary(summary).join('\n')).toContain(
      'uncommitted changes were present, and are not in the commit: README.md and staged.txt',
    );
    expect(box.testRuns).toBe(1);
  });

  test('does not land a file that was broken while the tests ran', async () => {
    const box = await repositoryWith([task('a')]);
    box.onTest = (folder) => {
      const passed = read(folder, 'a.txt') === 'a\n';
      writeFiles(folder, { 'a.txt': 'broken\n' });
      return passed;
    };
    const { summary, answer } = await runOnce(box, workers);

    expect(answer).toContain(`\`${TEST}\` failed`);
    expect(summary.completed).toEqual([]);
    expect(subjects(box)).toEqual([]);
  });

  test('lands a file that was saved while the tests ran, once they have passed on it too', async () => {
    const box = await repositoryWith([task('a')]);
    const seen = [];
    box.onTest = (folder) => {
      seen.push(read(folder, 'a.txt'));
      writeFiles(folder, { 'a.txt': 'saved\n' });
      return true;
    };
    const { summary } = await runOnce(box, workers);

    expect(summary.exitCode).toBe(0);
    expect(seen).toEqual(['a\n', 'saved\n']);
    expect(box.sh('git show HEAD:a.txt')).toBe('saved');
  });

  test('is refused if its file changes under every run of the checks', async () => {
    const box = await repositoryWith([task('a')]);
    box.onTest = (folder) => writeFiles(folder, { 'a.txt': `${box.testRuns}\n` }) ?? true;
    const { answer } = await runOnce(box, workers);

    expect(answer).toContain('a.txt changed again each time the checks ran');
    expect(subjects(box)).toEqual([]);
  });

  test.each([
    ['nobody', undefined],
    ['the agent', TEST],
    ['the agent, under another name,', 'node tests.js'],
  ])('leaves out what the tests write, when %s has run them before', async (_name, command) => {
    const box = await repositoryWith([task('a')], { files: { 'timings.txt': '0\n' } });
    let runs = 0;
    const writeReport = (folder) => writeFiles(folder, { 'report.txt': `${++runs}\n` });
    box.onTest = (folder) => writeReport(folder) ?? writeFiles(folder, { 'timings.txt': `${runs}\n` }) ?? true;
    const { summary } = await runOnce(box, workers, async (session, id) => {
      if (command) await session.call('Bash', { command }, () => writeReport(session.folder));
      return writeAndFinish(session, id);
    });

    expect(summary).toMatchObject({ exitCode: 0, completed: [{ files: ['a.txt'] }] });
    expect(filesOf(box)).toEqual(['a.txt']);
  });

  test('lands a file that the tests created, once the agent has edited it', async () => {
    const box = await repositoryWith([task('a')]);
    await runOnce(box, workers, async (session) => {
      await session.call('Bash', { command: TEST }, () => writeFiles(session.folder, { 'golden.txt': 'made\n' }));
      await session.write('golden.txt', 'corrected\n');
      return session.done();
    });
    expect(box.sh('git show HEAD:golden.txt')).toBe('corrected');
  });

  test("leaves out a report that the agent's own runs have written, under two commands", async () => {
    const box = await repositoryWith([task('a')]);
    let runs = 0;
    box.onTest = (folder) => writeFiles(folder, { 'report.txt': `${++runs}\n` }) ?? true;
    await runOnce(box, workers, async (session) => {
      await session.write('a.txt', 'a\n');
      for (const command of ['node tests.js a', TEST])
        await session.call('Bash', { command }, () => box.onTest(session.folder));
      return session.done();
    });
    expect(filesOf(box)).toEqual(['a.txt']);
  });

  test.each([
    ['a formatter', (text) => text.toUpperCase(), /^SECOND$/],
    ['a build with a timestamp', (text, runs) => `${text.split('\n')[0]}\n${runs}\n`, /^second\n\d$/],
  ])("keeps a script's change to a file that a check rewrites, as %s does", async (_what, rewrite, committed) => {
    const box = await repositoryWith([task('a')], { files: { 'lib.txt': 'OLD\n' } });
    box.onTest = (folder) =>
      writeFiles(folder, { 'lib.txt': rewrite(read(folder, 'lib.txt'), box.testRuns) }) ??
      !/first/i.test(read(folder, 'lib.txt'));
    await runOnce(box, workers, async (session) => {
      for (const text of ['first', 'second']) {
        await session.call('Bash', { command: 'node codemod.js' }, () =>
          writeFiles(session.folder, { 'lib.txt': `${text}\n` }),
        );
        await session.done();
      }
    });
    expect(box.sh('git show HEAD:lib.txt')).toMatch(committed);
  });

  test("lands what its criterion's command generates, and the lock file and snapshot that the tests write", async () => {
    const generates = task('a', { acceptanceCriteria: [{ text: 'It is generated', command: 'node generate.js' }] });
    const box = await repositoryWith([generates], { files: { 'Cargo.lock': 'old\n' } });
    box.onTest = (folder) => writeFiles(folder, { 'Cargo.lock': 'new\n', 'a.snap': 'a\n' }) ?? true;
    await runOnce(box, workers, async (session) => {
      const generate = () =>
        session.call('Bash', { command: 'node generate.js' }, () =>
          writeFiles(session.folder, { 'client.txt': 'a\n' }),
        );
      await generate();
      await session.done();
      await generate();
      await session.done();
    });
    expect(filesOf(box)).toEqual(['Cargo.lock', 'a.snap', 'client.txt']);
  });

  test('does not land a file that was broken while the agent ran the tests', async () => {
    const box = await repositoryWith([task('a')], { files: { 'lib.txt': 'sound\n' } });
    box.onTest = (folder) => read(folder, 'lib.txt') === 'sound\n';
    await runOnce(box, workers, async (session) => {
      await session.write('a.txt', 'a\n');
      await session.call('Bash', { command: TEST }, () => writeFiles(session.folder, { 'lib.txt': 'broken\n' }));
      return session.done();
    });
    expect(subjects(box)).toEqual([]);
  });

  test.each([
    ['passes', 'fresh', ['a.txt', 'index.txt']],
    ['fails', 'broken', undefined],
  ])(
    "with a file that a commit hook adds %s a second check, and the person's edit stays out",
    async (_what, text, files) => {
      const box = await repositoryWith([task('a')], { files: { 'index.txt': 'old\n' } });
      box.write({ 'README.md': 'Mine.\n' });
      addHook(box, 'pre-commit', `echo ${text} > index.txt; git add -u`);
      box.onTest = (folder) => read(folder, 'index.txt') !== 'broken\n';
      await runOnce(box, workers);

      expect(subjects(box).length > 0 ? filesOf(box) : undefined).toEqual(files);
      expect(box.sh('git diff --cached --name-only')).toBe('');
      expect(box.sh('git diff --name-only')).toContain('README.md');
    },
  );

  test('lands although the person has removed its committed spec', async () => {
    const box = await repositoryWith([task('a')], {
      files: { '.workflow/changes/a.md': '# A\n\n## Boundaries\n- x.txt\n' },
    });
    box.sh('rm .workflow/changes/a.md');
    expect((await runOnce(box, workers)).summary.exitCode).toBe(0);
  });

  test('that a commit hook refuses is recorded nowhere as done', async () => {
    const fixes = task('a', { findings: ['F1'], acceptanceCriteria: [{ text: 'Trouble in F1', command: TEST }] });
    const box = await repositoryWith([fixes], { files: { [REVIEW]: review(finding('F1')) } });
    addHook(box, 'pre-commit', 'echo no trailing spaces; exit 1');
    const { summary, session } = await runOnce(box, workers, async (played, id) => {
      await played.write('ui/Card.tsx', 'export {};\n');
      await played.write(`${id}.txt`, `${id}\n`);
      await played.call('Bash', { command: TEST });
      return played.tool('task_done', {
        summary: 'It is fixed now.',
        unwired: [{ file: 'ui/Card.tsx', reason: 'Next' }],
      });
    });

    expect(summary.completed).toEqual([]);
    expect(session.parts.tasks.get('a').progress.refusal).toContain('no trailing spaces');
    expect(readFindings(box.located)).toMatchObject([{ status: 'open' }]);
    expect(hasLogEntry(box.located, 'a')).toBe(false);
    expect(mappedNames(box.located)).toEqual([]);
  });

  test.each([
    ['on disk too', 'echo formatted > a.txt; git add a.txt'],
    ['only in the index', 'git update-index --cacheinfo 100644,$(echo formatted | git hash-object -w --stdin),a.txt'],
  ])('is checked again when a commit hook changes its file %s', async (_how, script) => {
    const box = await repositoryWith([task('a')]);
    addHook(box, 'pre-commit', script);
    const seen = [];
    box.onTest = (folder) => seen.push(read(folder, 'a.txt')) > 0;
    await runOnce(box, workers);

    expect(seen).toEqual(['a\n', 'formatted\n']);
    expect(subjects(box)).toEqual(['make-a.']);
    expect(box.sh('git show HEAD:a.txt')).toBe('formatted');
    expect(box.sh('git status --porcelain -uno')).toBe('');
  });

  test('does not land what a commit hook has broken', async () => {
    const box = await repositoryWith([task('a')]);
    addHook(box, 'pre-commit', 'echo broken > a.txt; git add a.txt');
    box.onTest = (folder) => read(folder, 'a.txt') === 'a\n';
    const { summary } = await runOnce(box, workers);

    expect(summary.completed).toEqual([]);
    expect(subjects(box)).toEqual([]);
  });

  test('does not land once the person has added a criterion that it has not met', async () => {
    const box = await repositoryWith([task('a')]);
    box.onTest = () =>
      box.write({
        '.workflow/changes/a.md': '# A\n\n## Acceptance Criteria\n- [ ] It is fast\n  - Command: `node fast.js`\n',
      }) ?? true;
    const { summary } = await runOnce(box, workers);

    expect(summary.completed).toEqual([]);
    expect(subjects(box)).toEqual([]);
  });

  test('that changes nothing makes no commit', async () => {
    const box = await repositoryWith([task('a', { type: 'chore' })]);
    const { summary } = await runOnce(box, workers, (session) => session.done());

    expect(summary.completed).toMatchObject([{ taskId: 'a', files: [], commit: undefined }]);
    expect(subjects(box)).toEqual([]);
  });
});

test('a commit that git cannot make leaves the task complete, its files in place, and the run at exit code 3', async () => {
  const box = await repositoryWith([task('a')]);
  box.sh('git config commit.gpgSign true && git config gpg.program false');
  const { summary } = await runOnce(box);

  expect(summary).toMatchObject({ exitCode: 3, completed: [{ left: [{ path: 'a.txt', why: 'the commit failed' }] }] });
  expect(box.sh('git status --porcelain a.txt')).toBe('?? a.txt');
});

test('the first commit of a repository is taken back too, if a hook breaks it', async () => {
  const box = await repositoryWith([task('a')]);
  box.sh('git update-ref -d HEAD');
  addHook(box, 'pre-commit', 'echo broken > a.txt; git add a.txt');
  box.onTest = (folder) => read(folder, 'a.txt') === 'a\n';
  await runOnce(box);
  expect(box.sh('git rev-list --all')).toBe('');
});

test("after a hook's refusal the agent goes on, and a package's commit takes modes and the files above it", async () => {
  const files = {
    'app/run.sh': '',
    lock: 'old\n',
    'app/.workflow/config.json': CHECKS_ONLY,
    [`app/${QUEUE}`]: { ready: [task('a')] },
  };
  const box = await repositoryWith([], { files });
  addHook(box, 'pre-commit', '! grep bad app/a.txt');
  const answers = [];
  async function agent(session, id) {
    await session.call('Bash', { command: 'sh install.sh' }, () => box.sh('echo new > lock; chmod +x app/run.sh'));
    await session.write('a.txt', 'bad\n');
    answers.push(await session.done(), await writeAndFinish(session, id));
  }
  await (await PlayedSession.open(box, { agent, folder: box.path('app') })).run();

  expect(answers).toEqual([expect.stringMatching(/^Refused.*git hook:\nbad/s), expect.stringContaining('a is done')]);
  expect(filesOf(box)).toEqual([`app/${QUEUE}`, 'app/a.txt', 'app/run.sh', 'lock']);
});

test('a commit that could not be recorded is not made a second time', async () => {
  const box = await repositoryWith([task('a')], { tracksState: true });
  const { summary } = await runOnce(box, undefined, async (session, id) => {
    const { tasks } = session.parts;
    const apply = tasks.apply.bind(tasks);
    tasks.apply = (change) => (change.type === 'complete' ? Promise.reject(new Error('It is locked.')) : apply(change));
    await writeAndFinish(session, id);
    tasks.apply = apply;
    return session.done();
  });
  expect([subjects(box), summary.completed[0].commit]).toEqual([['make-a.'], box.sh('git rev-parse HEAD')]);
});
