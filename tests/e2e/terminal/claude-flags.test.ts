import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { subjects, task, withQueue } from '../../support/queue.js';
import { CLAUDE } from '../../support/repo.js';
import { BYPASS } from '../../support/sandbox.js';
import { sandbox, served } from '../../support/test-sandbox.js';

/** Puts a script before claude that notes each command line, and has a flag of its own, `--profile NAME`. */
function wrapClaude(box): () => string[] {
  const log = join(box.home, 'started');
  writeFiles(box.home, {
    wrapper: `#!/bin/sh
echo "$*" >> "${log}"
for word; do
  shift
  if [ "$skip" ]; then skip=; elif [ "$word" = --profile ]; then skip=1; else set -- "$@" "$word"; fi
done
exec "${CLAUDE}" "$@"
`,
  });
  box.env.WOGI_CLAUDE_BIN = join(box.home, 'wrapper');
  chmodSync(box.env.WOGI_CLAUDE_BIN, 0o755);
  return () => readFileSync(log, 'utf8').trim().split('\n');
}

test.each([
  ['after a restart', []],
  ['in a worker', ['--workers', '1']],
])('a flag keeps its value %s, whether wogi knows it or not', async (_where, args) => {
  const box = await withQueue(sandbox(), [task('a')], {}, { autonomy: { models: { L3: 'haiku' } } });
  const started = wrapClaude(box);
  const flags = '--teammate-mode in-process --workload nightly --profile work';
  const { exitCode } = await box.headless([...BYPASS, ...args, ...flags.split(' ')]);

  expect([exitCode, subjects(box)]).toEqual([0, ['make-a.']]);
  const sessions = started().filter((line) => line.includes('stream-json'));
  expect(sessions.length).toBeGreaterThan(1);
  expect(sessions.filter((line) => !line.includes(flags))).toEqual([]);
});

test('a switch that wogi does not know leaves the next word to be the prompt', async () => {
  const box = await served({ tidy: [{ say: 'Tidied.' }] });
  const { exitCode, of } = await box.headless([...BYPASS, '--enable-auto-mode', 'tidy']);
  expect([exitCode, of('reply')[0].text]).toEqual([0, 'Tidied.']);
});

test('a hidden subcommand gets its words unchanged, and one that starts sessions says so', async () => {
  const box = sandbox();
  const started = wrapClaude(box);

  expect((await box.wogi(['rc', '--spawn', 'session'])).stderr).toContain('GATES OFF: rc starts sessions outside wogi');
  expect((await box.wogi(['project', '--help'])).stdout).toMatch(/^Usage: claude project/);
  expect(started()).toEqual(['rc --spawn session', 'project --help']);
});
