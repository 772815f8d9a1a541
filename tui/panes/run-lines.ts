import { headline } from '../../state/autonomy/summary.js';
import { describeRun, workerState } from '../../state/session/describe-run.js';
import type { SessionState } from '../../state/session/session-state.js';
import type { Action } from '../input/key-table.js';
import { hangingText, type Line, type StyledText } from './lines.js';

export type KeyOf = (action: Action) => string | undefined;

export const RUN_STATE: Record<'running' | 'paused', StyledText> = {
  running: ['▶ autonomous', 'good'],
  paused: ['‖ paused', 'notice'],
};
const OFFERS = {
  task: 'The task is done.',
  unverified: 'The task is unverified.',
  context: 'The context is nearly full.',
};

/** The top of the Phase pane: the autonomous run, or an offer to restart. */
export function runLines(
  { run, lastRun, offer, wasUnverified, workers, worker }: SessionState,
  width: number,
  now: number,
  keyOf: KeyOf,
): Line[] {
  const key = keyOf('restart');
  const offered =
    offer && key
      ? hangingText(
          ['↻ ', 'notice'],
          [`${OFFERS[offer === 'task' && wasUnverified ? 'unverified' : offer]} ${key} restarts with a handoff.`],
          width,
          3,
        )
      : [];
  if (!run)
    return [...(lastRun ? hangingText(['run   ', 'quiet'], [headline(lastRun.summary)], width, 2) : []), ...offered];
  const [, progress = '', cost = '', wait] = describeRun(run, now);
  return [
    [RUN_STATE[run.state], [` ${progress}`, 'quiet']],
    [[`  ${cost}`, 'quiet']],
    ...(wait ? hangingText(['  '], [wait, 'notice'], width, 3) : []),
    ...workers.flatMap((each) => [
      ...hangingText(
        [`${each.name === worker ? '❯' : each.state === 'waiting' ? '◆' : ' '} `, 'notice'],
        [`${each.name} ${workerState(each)}`, each.state === 'waiting' ? 'notice' : 'plain'],
        width,
        1,
      ),
      ...hangingText(['     '], [[each.member, each.title].filter(Boolean).join(': '), 'quiet'], width, 1),
    ]),
    ...offered,
  ];
}

export const briefingLines = ({ briefing }: SessionState, width: number): Line[] =>
  briefing.flatMap(({ label, items }): Line[] => [
    [[label, 'quiet']],
    ...items.slice(0, 4).flatMap((item) => hangingText(['· ', 'quiet'], [item], width, 2)),
  ]);
