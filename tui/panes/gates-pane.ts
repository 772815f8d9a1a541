import { describeWeakened } from '../../gates/catalogue.js';
import { describeScope, inForce } from '../../state/review/grants.js';
import { DECISION_WORDS } from '../../state/session/describe-event.js';
import type { GateEntry, SessionState } from '../../state/session/session-state.js';
import { clockTime, duration } from '../../state/text/phrases.js';
import { hangingText, keepEnd, type Line, paragraph, type StyledText, spread } from './lines.js';

const MARKS: Record<GateEntry['decision'], StyledText> = {
  deny: ['✗ ', 'bad'],
  ask: ['? ', 'notice'],
  warn: ['! ', 'notice'],
  info: ['· ', 'quiet'],
};

export const GATES_STATE: Record<SessionState['gates'], StyledText> = {
  pending: ['starting', 'quiet'],
  on: ['on', 'good'],
  off: [' GATES OFF ', 'alarm'],
};

/** What is in force: why the gates are off, the person's decisions with their time left, and what is weakened. */
export function inForceLines(state: SessionState, width: number, now: number, most = 4): Line[] {
  const { grants, pin } = inForce(state.permission, now);
  const timed = (label: string, text: string, until: number): Line[] => [
    spread(
      [
        ['◆ ', 'good'],
        [label, 'strong'],
      ],
      [[`${duration(until - now)} left`]],
      width,
    ),
    ...hangingText(['  '], [text], width, Math.ceil(most / 2)),
  ];
  const { allowance, gatesOff, weakened, conditions } = state;
  return [
    ...(gatesOff ? paragraph(gatesOff, width, 'bad', most + 3) : []),
    ...(pin ? timed('pin', 'no deferrals', pin.until) : []),
    ...grants.toReversed().flatMap((grant) => timed('grant', `may defer ${describeScope(grant)}`, grant.until)),
    ...(allowance && allowance.until > now ? timed('once', allowance.target, allowance.until) : []),
    ...weakened.flatMap(({ gate, mode }) => hangingText(MARKS.warn, [describeWeakened({ gate, mode })], width, 2)),
    ...Object.entries(conditions).flatMap(([topic, text]) =>
      topic === 'state' ? [] : hangingText(MARKS.warn, [text], width, most),
    ),
  ];
}

export function entryHead({ gate, decision, at }: GateEntry, width: number, now: number): Line {
  const word = decision === 'info' ? '' : ` ${DECISION_WORDS[decision]}`;
  return spread([MARKS[decision], [gate, 'strong'], [word]], [[clockTime(at, now).slice(0, -3), 'quiet']], width);
}

/** Newest first, as many as fit in `rows`. */
export function gatesLines(
  state: SessionState,
  width: number,
  rows: number,
  now: number,
  moreKey: string | undefined,
): Line[] {
  const lines = inForceLines(state, width, now);
  const { entries } = state;
  if (entries.length === 0 && lines.length === 0) {
    return paragraph(state.gates === 'on' ? 'Nothing blocked so far.' : "Waiting for claude's hooks.", width, 'quiet');
  }
  for (const [index, entry] of entries.entries()) {
    const target = entry.target ? hangingText(['  '], [keepEnd(entry.target, width - 2), 'quiet'], width, 1) : [];
    const room = rows - lines.length - 1 - target.length - (index < entries.length - 1 ? 1 : 0);
    if (room < (index === 0 ? 1 : 2))
      return [
        ...lines.slice(0, Math.max(0, rows - 1)),
        [[`${entries.length - index} more${moreKey ? `: ${moreKey}` : ''}`, 'quiet']],
      ];
    lines.push(
      entryHead(entry, width, now),
      ...target,
      ...hangingText(['  '], [entry.reason], width, Math.min(room, index === 0 ? 6 : 2)),
    );
  }
  return lines.slice(0, rows);
}
