import { expect, test } from 'vitest';
import { Journal } from '../../../state/session/journal.js';
import { ClaudeInfo } from '../../../supervisor/claude/launch/claude-info.js';
import { runClaudes } from '../../../supervisor/claude/restart/loop.js';
import { Restarter } from '../../../supervisor/claude/restart/restarter.js';
import { EventBus } from '../../../supervisor/platform/event-bus.js';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import { FakeClock } from '../../support/fake-clock.js';
import { sandbox } from '../../support/test-sandbox.js';

/** Runs the loop over claudes that end at once, with these exit codes. */
async function loop(exitCodes, { kind = 'interactive', maxRestarts, restarts = true } = {}) {
  const project = sandbox().located;
  const clock = new FakeClock();
  const bus = new EventBus('s', new Journal(project, 's'), clock);
  const launch = { claude: 'claude', args: [], ownFlags: [], childEnv: {}, kind, restarts, maxRestarts };
  const restarter = new Restarter({
    launch,
    bus,
    clock,
    config: { settings: await loadSettings(project) },
    claude: new ClaudeInfo(project),
  });

  const startedAt = [];
  const transport = {
    prompts: { permissionMode() {} },
    start: () => ({ pid: 1, exited: Promise.resolve(exitCodes[startedAt.push(clock.elapsed()) - 1]) }),
  };
  const exitCode = await runClaudes(transport.start(), {
    transport,
    restarter,
    guardian: { guard() {} },
    onStart: async () => bus.emit({ type: 'conversation', id: 'c', source: 'startup' }),
    cleanUp: async () => {},
  });
  return { exitCode, startedAt, refusal: restarter.refusal };
}

test('a crashed claude is started again, after a longer pause each time', async () => {
  expect(await loop([137, 1, 137, 0])).toEqual({ exitCode: 0, startedAt: [0, 500, 1500, 3500] });
});

test.each([0, 129, 130, 143])(
  'exit code %i ends the loop in a terminal, and is a crash in headless mode',
  async (code) => {
    expect((await loop([code, 5])).exitCode).toBe(code);
    expect((await loop([code, 5], { kind: 'headless', maxRestarts: 1 })).exitCode).toBe(5);
  },
);

test.each([
  [{ maxRestarts: 2 }, 3, '2 restarts in a row finished no task'],
  [{ restarts: false }, 1, '--no-wogi-restart'],
])('with %j it stops after %i claudes, and says why', async (options, claudes, refusal) => {
  const result = await loop([137, 137, 137, 137], options);
  expect(result.startedAt).toHaveLength(claudes);
  expect(result.refusal).toContain(refusal);
});
