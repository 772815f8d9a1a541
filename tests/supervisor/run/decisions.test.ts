import { expect, test } from 'vitest';
import { endingOf } from '../../../supervisor/run/decisions/endings.js';
import { nextStep, whyHalted } from '../../../supervisor/run/decisions/next-step.js';
import { restartDue } from '../../../supervisor/run/decisions/restarts.js';
import { applyRunEvent, NEW_RUN } from '../../../supervisor/run/decisions/run-state.js';
import { whyStalled } from '../../../supervisor/run/decisions/stalls.js';

const AT_REST = {
  now: 1000,
  elapsed: 1000,
  isClaudeFree: true,
  ignoresPrompts: false,
  calls: 0,
  subagents: 0,
  backgroundJobs: 0,
  backgroundMs: 500,
  overrun: undefined,
  hasBusyWorkers: false,
};
const NO_WORK = { missing: undefined, hasWorkToLeave: false, next: undefined };
const UNFINISHED = { missing: 'a is not done.', next: 'b' };

const after = (...events) => events.reduce((run, event) => applyRunEvent(run, event, 900), NEW_RUN);
const spent = (scope) => ({ overrun: { scope, kind: 'turns', reason: 'It is spent.' } });
const paused = { type: 'run-paused' };
const limit = { type: 'run-waits', on: 'a limit', until: 2000 };
const turnEnded = { type: 'turn-ended', cause: 'stop' };
const begun = { type: 'work-prompted', mark: 'x' };
const stop = (mark = 'x') => ({ type: 'agent-stopped', mark });
const stalledTask = [{ type: 'work-changed' }, begun, stop(), stop(), stop()];

test.each([
  ['ends when nothing is left', [], {}, {}, { type: 'end' }],
  ['starts the next task', [], {}, { next: 'b' }, { type: 'start', id: 'b' }],
  ['goes on with unfinished work first', [], {}, UNFINISHED, { type: 'continue', missing: 'a is not done.' }],
  ['leaves a task that waits before it starts another', [], {}, { hasWorkToLeave: true, next: 'b' }, { type: 'leave' }],
  ['awaits its workers', [], { hasBusyWorkers: true }, {}, { type: 'await-workers' }],
  ['works beside its workers', [], { hasBusyWorkers: true }, { next: 'b' }, { type: 'start' }],
  ['waits while claude is busy', [], { isClaudeFree: false }, UNFINISHED, { type: 'wait' }],
  [
    'waits while its task is being committed',
    [],
    { isLanding: true, ...spent('task') },
    { hasWorkToLeave: true },
    { type: 'wait' },
  ],
  ['waits for a running call', [], { calls: 1 }, UNFINISHED, { type: 'wait' }],
  ['waits while it is paused', [paused], spent('run'), UNFINISHED, { type: 'wait' }],
  ['waits while the person drives', [paused, { type: 'person-prompted' }], {}, UNFINISHED, { type: 'wait' }],
  ['goes on when it is resumed', [paused, { type: 'run-resumed' }], {}, UNFINISHED, { type: 'continue' }],
  ['waits out a limit', [limit], {}, UNFINISHED, { type: 'wait' }],
  ['goes on after the limit', [limit], { now: 2000 }, UNFINISHED, { type: 'continue' }],
  [
    'waits no longer when the clock is set back',
    [limit, { type: 'clock-jumped', ms: -1000 }],
    {},
    UNFINISHED,
    { type: 'continue' },
  ],
  ['waits for a subagent', [], { subagents: 1 }, { next: 'b' }, { type: 'wait' }],
  ['waits for a background command', [turnEnded], { backgroundJobs: 1 }, { next: 'b' }, { type: 'wait' }],
  [
    'does not wait for a server for ever',
    [turnEnded],
    { backgroundJobs: 1, elapsed: 1400 },
    { next: 'b' },
    { type: 'start' },
  ],
  [
    "moves on at once when a task's budget is spent",
    [limit],
    { ...spent('task'), subagents: 1, calls: 1 },
    { next: 'b' },
    { type: 'start' },
  ],
  [
    'ends when its own budget is spent',
    [],
    spent('run'),
    UNFINISHED,
    { type: 'end', ending: { endReason: 'budget', exitCode: 4 } },
  ],
  [
    'ends if claude takes no prompts',
    [],
    { ignoresPrompts: true },
    UNFINISHED,
    { type: 'end', ending: { exitCode: 1 } },
  ],
  [
    'ends after three stalled tasks',
    [...stalledTask, ...stalledTask, ...stalledTask],
    {},
    { next: 'b' },
    { type: 'end', ending: { endReason: 'no-progress', exitCode: 4 } },
  ],
  [
    'counts stalled tasks only in a row',
    [...stalledTask, ...stalledTask, { type: 'task-completed' }, ...stalledTask],
    {},
    { next: 'b' },
    { type: 'start' },
  ],
])('a run %s', (_what, events, situation, work, step) => {
  expect(nextStep(after(...events), { ...AT_REST, ...situation }, { ...NO_WORK, ...work })).toMatchObject(step);
});

test.each([
  ['two stops', [begun, stop(), stop()], undefined],
  ['three stops', [begun, stop(), stop(), stop()], 'no-progress'],
  ['stops with progress between', [begun, stop(), stop(), stop('y'), stop('y')], undefined],
  ['going back and forth', [begun, stop('y'), stop('x'), stop('y'), stop('x')], 'no-progress'],
  ['stops with a pause between', [begun, stop(), stop(), paused, stop()], undefined],
  ['one stop after a denied tool', [begun, { type: 'tool-denied', tool: 'Bash' }, stop()], 'permissions'],
  [
    "an earlier task's denied tool",
    [{ type: 'tool-denied', tool: 'Bash' }, { type: 'work-changed' }, begun, stop()],
    undefined,
  ],
])('%s give the cause %s', (_what, events, cause) => {
  const { stalls, deniedTools } = after(...events);
  expect(whyStalled(stalls, deniedTools)?.cause).toBe(cause);
});

test.each([
  [[], {}, undefined],
  [[], spent('task'), 'It is spent.'],
  [[paused], {}, 'The person has paused the work.'],
  [[paused, { type: 'person-prompted' }], spent('run'), undefined],
])('after %j with %j, calls are refused because: %s', (events, { overrun }, reason) => {
  expect(whyHalted(after(...events), overrun)).toBe(reason);
});

test.each([
  [{}, undefined],
  [{ isContextFull: true }, 'context'],
  [{ isContextFull: true, needsOtherModel: true }, 'model'],
  [{ isContextFull: true, mayRestart: false }, undefined],
  [{ ...spent('task'), isContextFull: true, overtimeMs: 4000 }, undefined],
  [{ ...spent('task'), mayRestart: false, overtimeMs: 6000 }, 'budget'],
])('a turn with %j is restarted for: %s', (turn, cause) => {
  expect(restartDue({ overtimeMs: 0, mayRestart: true, ...turn })).toBe(cause);
});

test.each([
  [[], [{ unverified: [] }], 'queue-drained', 0],
  [[], [{ unverified: ['It looks right'] }], 'needs-person', 3],
  [[], [{ unverified: [], commitFault: 'gpg failed' }], 'needs-person', 3],
  [[{ cause: 'question' }], [], 'needs-person', 3],
  [[{ cause: 'question' }, { cause: 'budget' }], [], 'budget', 4],
])('with %j open and %j complete, a run ends as %s', (open, completed, endReason, exitCode) => {
  expect(endingOf(open, { completed, blocks: [] })).toMatchObject({ endReason, exitCode });
});
