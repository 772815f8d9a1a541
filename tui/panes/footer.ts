import { progressOfPlan } from '../../state/plans/describe.js';
import { inForce } from '../../state/review/grants.js';
import { activityOf, type SessionState, todoCount } from '../../state/session/session-state.js';
import { count, duration } from '../../state/text/phrases.js';
import { type Layout, SMALLEST } from '../host/layout.js';
import { type Action, type Bindings, KEY_TABLE } from '../input/key-table.js';
import { keyLabel } from '../input/keys.js';
import { GATES_STATE } from './gates-pane.js';
import { fitting, type Line, spread, widthOf } from './lines.js';
import { ACTIVITY_LABELS } from './phase-pane.js';
import { RUN_STATE } from './run-lines.js';

/** What the footer shows besides the session's state. */
export interface ViewState {
  layout: Layout;
  isPrefixed: boolean;
  /** How far the pane is scrolled into its history. */
  linesBack: number;
}

export function footerLine(
  state: SessionState,
  view: ViewState,
  bindings: Bindings,
  message: string | undefined,
  now: number,
): Line {
  const { window, sideCols } = view.layout;
  if (window.cols < SMALLEST.cols || window.rows < SMALLEST.rows) return [['Window too small', 'notice']];
  const alarm: Line = state.gates === 'off' ? [GATES_STATE.off, [' ']] : [];
  const width = window.cols - 2 - widthOf(alarm);
  const hint = (label: string | undefined, words: string): Line[] =>
    label
      ? [
          [
            [label, 'strong'],
            [` ${words}`, 'quiet'],
          ],
        ]
      : [];
  const keyHint = (action: Action, words: string): Line[] => hint(bindings.labels(action)[0], words);
  if (view.isPrefixed) {
    const after = (action: Action): string | undefined =>
      bindings
        .keysOf(action)
        .find((key) => key.startsWith('prefix '))
        ?.slice('prefix '.length);
    const hints = KEY_TABLE.flatMap(({ action, brief }) => (brief ? hint(keyLabel(after(action) ?? ''), brief) : []));
    return [...alarm, ...fitting(hints, width < 90 ? ' ' : '  ', width)];
  }
  if (message) return [...alarm, [message]];
  if (view.linesBack > 0) {
    return [
      ...alarm,
      ...fitting(
        [
          [[`↑ ${count(view.linesBack, 'line')} back`, 'notice']],
          ...hint('End', 'live'),
          ...hint('PgUp PgDn', 'page'),
          ...hint('Home', 'top'),
        ],
        '  ',
        width,
      ),
    ];
  }
  if (state.dialog?.accept) {
    const { accept } = state.dialog;
    return [
      ...alarm,
      ...fitting(
        [
          [
            ['Next time: ', 'notice'],
            [`wogi --accept ${accept}`, 'strong'],
          ],
          [[`or "accept": ["${accept}"] in your wogi config`]],
        ],
        ' ',
        width,
      ),
    ];
  }
  const needy = state.workers.find((worker) => worker.state === 'waiting');
  const waiting = [
    ...(state.workers.length > 0 ? keyHint('next-worker', needy ? `${needy.name} needs you` : 'next worker') : []),
    ...(state.position.waiting?.length ? keyHint('waiting', 'waits for you') : []),
  ];
  const help = keyHint('help', 'help');
  if (sideCols === 0)
    return [
      ...alarm,
      ...spread(
        fitting([...waiting, ...statusParts(state, now)], ' · ', width - (width > 40 ? widthOf(help.flat()) + 1 : 0)),
        help.flat(),
        width,
      ),
    ];
  const prefix = hint(bindings.prefix && keyLabel(bindings.prefix), 'more keys');
  return [
    ...alarm,
    ...spread(
      fitting(
        [
          ...waiting,
          ...help,
          ...keyHint('grant', 'grant'),
          ...keyHint('autonomy', state.run ? (state.run.state === 'paused' ? 'resume' : 'pause') : 'autonomous'),
          ...keyHint('undo', 'undo'),
          ...keyHint('quit', 'quit'),
          ...prefix,
        ],
        '   ',
        width,
      ),
      [['wogi', 'quiet']],
      width,
    ),
  ];
}

/** The three panes in one line, the most pressing first. */
function statusParts(state: SessionState, now: number): Line[] {
  const { grants, pin } = inForce(state.permission, now);
  const blocks = state.entries.filter(({ decision }) => decision === 'deny');
  const until = pin?.until ?? grants.at(-1)?.until;
  const parts: (Line | false | undefined | '' | 0)[] = [
    [[state.worker ?? state.mode.name, 'strong']],
    state.run && [RUN_STATE[state.run.state]],
    state.run?.until && [[`waits ${duration(state.run.until - now)}`, 'notice']],
    state.offer && [['↻ restart?', 'notice']],
    [ACTIVITY_LABELS[activityOf(state).state]],
    state.todos.length > 0 && [[todoCount(state.todos)]],
    blocks[0] && [['✗ ', 'bad'], [`${blocks[0].gate}${blocks.length > 1 ? ` +${blocks.length - 1}` : ''}`]],
    until && [[`${pin ? 'pin' : 'grant'} ${duration(until - now)}`, 'good']],
    state.position.phase && [[state.position.phase]],
    state.position.plans?.[0] && [[`plan ${progressOfPlan(state.position.plans[0])}`]],
    ...state.weakened.map(({ gate, mode }): Line => [[`${gate} ${mode}`, 'notice']]),
    ...Object.keys(state.conditions).map((topic): Line => [[`! ${topic}`, 'notice']]),
  ];
  return parts.filter((part) => Array.isArray(part));
}
