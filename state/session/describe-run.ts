import { clockTime, dollars, duration } from '../text/phrases.js';
import type { RestartCause, RunView, WorkerView } from './events.js';

const CAUSES: Record<RestartCause, string> = {
  key: 'you asked for it',
  crash: 'claude crashed',
  task: 'a fresh context for the next task',
  context: 'the context was nearly full',
  model: 'a change of model',
  budget: 'the time was up',
  hang: 'claude hung',
  framework: 'WogiFlow asked for it',
};

export const describeRestart = ({
  cause,
  detail,
  model,
}: {
  cause: RestartCause;
  detail?: string;
  model?: string;
}): string => `${CAUSES[cause]}${detail ? ` (${detail})` : ''}${model ? `, on ${model}` : ''}`;

/** Its state, its progress, and what it waits out. */
export const describeRun = (
  { state, completed, left, costUsd, budget, waitsFor, until = 0 }: RunView,
  now: number,
): string[] => [
  state === 'paused' ? 'paused' : 'autonomous',
  `${completed} done, ${left} open`,
  `${dollars(costUsd)} of ${dollars(budget.costUsd)}`,
  ...(waitsFor && until > now
    ? [`waits out ${waitsFor} until ${clockTime(until, now)} (${duration(until - now)})`]
    : []),
];

export const workerState = ({ state, phase }: WorkerView): string =>
  state === 'waiting' ? 'needs you' : [state, /working|idle|paused/.test(state) && phase].filter(Boolean).join(', ');

export const describeJump = (ms: number): string =>
  ms < 0
    ? `The clock has jumped back by ${duration(-ms)}. Grants and waits keep the time that they had left.`
    : `The clock has jumped ahead by ${duration(ms)}, or the machine has slept.`;
