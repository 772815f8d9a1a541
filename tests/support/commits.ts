import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import { describeSummary } from '../../state/autonomy/summary.js';
import { runOnce } from './played-session.js';

export const DESTINATIONS = [
  ['the main claude', undefined],
  ['a worker', 1],
];

export const isMissing = (program) => spawnSync('sh', ['-c', `command -v ${program}`]).status !== 0;

/** A Bash call that really runs, in the session's folder. */
export const shell = (session, command) =>
  session.call('Bash', { command }, () => session.box.sh(`cd '${session.folder}'\n${command}`));

/** A run whose agent gives these commands, and says that it is done. `told` is the summary as the person reads it. */
export async function runCommands(box, workers, ...commands) {
  const run = await runOnce(box, workers, async (session) => {
    // The agent may commit only once its task has a log entry.
    if (commands.join().includes('git commit')) await session.tool('note', { kind: 'log', text: 'Begun.' });
    for (const command of commands) await shell(session, command);
    return session.done();
  });
  return { ...run, told: describeSummary(run.summary).join('\n') };
}

/** What the newest commit changes, as in "A a.txt". */
export const committed = (box) =>
  box
    .sh('git show --format= --name-status --no-renames -z HEAD')
    .split('\0')
    .flatMap((word, index, words) => (index % 2 === 1 ? `${words[index - 1]} ${word}` : []));

export const status = (box) => box.sh('git status --porcelain -- . ":!.workflow"');

export function expectCleanLanding(box, { summary }, changes) {
  expect(summary).toMatchObject({ exitCode: 0, completed: [{ outcome: 'checked', left: [] }] });
  expect(committed(box)).toEqual(changes);
  expect(status(box)).toBe('');
}

/** The run needs the person, no task has a tick, and the summary has these words. */
export function expectNotDone({ summary, told }, words) {
  expect(told).toMatch(words);
  expect(told).not.toContain('✓');
  expect(summary.exitCode).toBe(3);
}
