import type { Mode } from '../project/mode.js';
import type { Permission } from '../review/grants.js';
import type { Todo } from '../tasks/todo.js';
import { clip } from '../text/phrases.js';
import { describeJump, describeRestart } from './describe-run.js';
import type { BriefingPart, Event, RunView, StampedEvent, Verdict, WorkerView } from './events.js';
import type { Position } from './position.js';

type Fields<Type extends Event['type']> = Omit<Extract<Event, { type: Type }>, 'type'>;

/** A line in the Gates pane: a gate's verdict, or something that wogi did or noticed. */
export interface GateEntry extends Omit<Verdict, 'decision'> {
  decision: Verdict['decision'] | 'info';
  at: number;
}

/** What a handoff tells of the session's past. */
interface Recap {
  prompts: string[];
  changed: string[];
  finished: string[];
  previous?: string;
}

export interface SessionState {
  mode: Mode;
  weakened: Fields<'settings'>['weakened'];
  conversation?: string;
  /** Claude stores a conversation only once something has been said in it. */
  isResumable: boolean;
  /** Whether the last prompt's turn came to its own end. */
  isAnswered?: boolean;
  isInBackground?: boolean;
  status: 'starting' | 'idle' | 'working' | 'waiting';
  waitingOn?: string;
  calls: Fields<'tool-started'>[];
  subagents: Fields<'subagent-started'>[];
  position: Position;
  todos: Todo[];
  subagentTodos: Record<string, Todo[]>;
  todosUnavailable?: string;
  /** Newest first. */
  entries: GateEntry[];
  permission: Permission;
  allowance?: Fields<'allow-once'>;
  /** The gates count as on only once a hook has arrived. */
  gates: 'pending' | 'on' | 'off';
  gatesOff?: string;
  dialog?: Fields<'dialog-waiting'>;
  conditions: Record<string, string>;
  /** How many commands and agents were running in the background when the last turn ended. */
  background: number;
  /** Those of the current task, or the last review. */
  reviewers: { name: string; isRunning: boolean; model?: string; costUsd: number; fault?: string }[];
  recap: Recap;
  briefing: BriefingPart[];
  /** Of the task that was completed last. */
  wasUnverified?: boolean;
  offer?: Fields<'restart-offer'>['cause'];
  run?: RunView;
  workers: WorkerView[];
  /** The worker whose state this is. */
  worker?: string;
  lastRun?: Fields<'run-ended'>;
}

const MAX_ENTRIES = 200;

export const initialState: SessionState = {
  mode: { name: 'guard' },
  weakened: [],
  isResumable: false,
  gates: 'pending',
  status: 'starting',
  calls: [],
  subagents: [],
  position: {},
  todos: [],
  subagentTodos: {},
  entries: [],
  permission: { grants: [] },
  conditions: {},
  background: 0,
  reviewers: [],
  workers: [],
  recap: { prompts: [], changed: [], finished: [] },
  briefing: [],
};

const NEW_PROCESS: Partial<SessionState> = {
  conversation: undefined,
  isResumable: false,
  isInBackground: false,
  status: 'starting',
  gates: 'pending',
  calls: [],
  subagents: [],
  subagentTodos: {},
  background: 0,
};

export const applyEvent = (state: SessionState, event: StampedEvent): SessionState => ({
  ...state,
  ...changes(state, event),
});

function changes(state: SessionState, event: StampedEvent): Partial<SessionState> {
  const entry = (added: Omit<GateEntry, 'at'>): Partial<SessionState> => ({
    entries: [{ ...added, at: event.at }, ...state.entries.slice(0, MAX_ENTRIES - 1)],
  });
  const idle = (): Partial<SessionState> => ({ status: 'idle', calls: state.calls.filter(({ agent }) => agent) });
  const recap = (changed: Partial<Recap>): Partial<SessionState> => ({ recap: { ...state.recap, ...changed } });
  const previous = (state.isResumable && state.conversation) || state.recap.previous;
  const remark = (gate: string, reason: string, decision: 'info' | 'warn' = 'info'): Partial<SessionState> =>
    entry({ gate, decision, target: '', reason, next: '' });
  switch (event.type) {
    case 'settings':
      return { mode: event.mode, weakened: event.weakened };
    case 'conversation':
      return {
        ...(event.source === 'clear' && recap({ previous })),
        offer: undefined,
        conversation: event.id,
        isInBackground: event.source === 'background' || (state.isInBackground && event.source !== 'resume'),
        isResumable: !['startup', 'clear'].includes(event.source),
      };
    case 'prompt':
      return {
        status: 'working',
        isResumable: true,
        isAnswered: false,
        briefing: [],
        ...(event.typed &&
          !event.text.startsWith('/wogi-') &&
          recap({ prompts: [...state.recap.prompts.slice(-5), event.text] })),
      };
    case 'turn-ended':
      return { ...idle(), isAnswered: event.cause === 'stop', background: event.background ?? state.background };
    case 'checkpoint':
      return recap({ changed: [...new Set([...(event.files ?? []), ...state.recap.changed])].slice(0, 100) });
    case 'restart':
      return {
        ...recap({ previous }),
        ...(event.cause !== 'task' &&
          remark('restart', describeRestart(event), event.cause === 'crash' ? 'warn' : 'info')),
        ...(event.cause === 'task' && { todos: [] }),
        ...(event.isNewProcess && NEW_PROCESS),
      };
    case 'reviewer-started':
    case 'reviewer-ended': {
      const known = state.reviewers.find(({ name }) => name === event.reviewer);
      const [name, costUsd] = [event.reviewer, known?.costUsd ?? 0];
      const now =
        event.type === 'reviewer-started'
          ? { name, isRunning: true, model: event.model, costUsd }
          : { name, isRunning: false, model: known?.model, costUsd: costUsd + event.costUsd, fault: event.fault };
      return {
        reviewers: known ? state.reviewers.map((other) => (other === known ? now : other)) : [...state.reviewers, now],
      };
    }
    case 'plan-confirmed':
      return remark(
        'plan',
        event.runs || state.run ? 'Confirmed.' : 'Confirmed. Autonomous mode works its tasks, when you start it.',
      );
    case 'judgement':
      return remark(event.reviewer, event.outcome);
    case 'restart-offer':
      return { offer: event.cause };
    case 'handoff':
      return event.arrived
        ? state.run
          ? {}
          : remark('handoff', 'It has reached the new context.')
        : remark('handoff', "claude's transcript does not show it, so it is sent again.", 'warn');
    case 'briefing':
      return { briefing: event.parts };
    case 'run-started':
      return { ...remark('budgets', event.budgets), lastRun: undefined, offer: undefined, briefing: [] };
    case 'workers':
      return { workers: event.workers };
    case 'run-view':
      return { run: event.view };
    case 'run-ended':
      return { run: undefined, lastRun: event };
    case 'turn-verdict':
      return event.state === 'failing' ? remark('task', event.text, 'warn') : {};
    case 'task-skipped':
      return { ...recap({ prompts: [], changed: [] }), ...remark('skipped', `${event.title}: ${event.reason}`) };
    case 'task-completed': {
      const isDone = event.unverified.length === 0;
      const outcome = `${event.title}: ${isDone ? 'done' : 'implemented, unverified'}`;
      const finished = [`${event.taskId} ${outcome}. ${clip(event.summary, 400)}`, ...state.recap.finished.slice(0, 2)];
      return {
        wasUnverified: !isDone,
        ...recap({ prompts: [], changed: [], finished }),
        ...remark(
          'task',
          [isDone && event.outcome ? `${outcome}, ${event.outcome}` : outcome, ...event.flags].join('; '),
          event.flags.length > 0 ? 'warn' : 'info',
        ),
      };
    }
    case 'claude-status':
      return event.status === 'idle' ? idle() : { status: event.status, waitingOn: event.on };
    case 'tool-started':
      return { calls: [...state.calls, event] };
    case 'tool-ended':
      return { calls: state.calls.filter(({ call }) => call !== event.call) };
    case 'subagent-started':
      return { subagents: [...state.subagents.filter(({ agent }) => agent !== event.agent), event] };
    case 'subagent-ended':
      return {
        subagents: state.subagents.filter(({ agent }) => agent !== event.agent),
        calls: state.calls.filter(({ agent }) => agent !== event.agent),
        subagentTodos: withEntry(state.subagentTodos, event.agent, undefined),
      };
    case 'todos':
      return event.agent
        ? { subagentTodos: withEntry(state.subagentTodos, event.agent, event.todos) }
        : { todos: event.todos };
    case 'todos-unavailable':
      return { todosUnavailable: event.cause };
    case 'position':
      return {
        position: event.position,
        ...(event.position.task && event.position.task.id !== state.position.task?.id && { reviewers: [] }),
      };
    case 'verdict':
      return entry(event.verdict);
    case 'notice':
      return remark(event.source, event.text, event.level);
    case 'grant':
      return { permission: { grants: [...state.permission.grants, event.grant] } };
    case 'pin':
      return { permission: { grants: [], pin: event.pin } };
    case 'clock-jumped': {
      // A jump ahead is most often a machine that has slept, and that time has really passed.
      if (event.ms > 0) return {};
      const moved = <T extends { until: number }>(timed: T): T => ({ ...timed, until: timed.until + event.ms });
      const { grants, pin } = state.permission;
      return {
        ...remark('clock', describeJump(event.ms)),
        permission: { grants: grants.map(moved), pin: pin && moved(pin) },
        allowance: state.allowance && moved(state.allowance),
      };
    }
    case 'allow-once':
      return { allowance: { target: event.target, until: event.until } };
    case 'allow-once-used':
      return { allowance: undefined };
    case 'gates-off':
      return { gates: 'off', gatesOff: event.cause };
    case 'gates-on':
      return { gates: 'on', gatesOff: undefined };
    case 'dialog-waiting':
      return { dialog: event.dialog ? { dialog: event.dialog, accept: event.accept } : undefined };
    case 'condition':
      return { conditions: withEntry(state.conditions, event.topic, event.text) };
    default:
      return {};
  }
}

function withEntry<T>(record: Record<string, T>, key: string, value: T | undefined): Record<string, T> {
  const { [key]: _replaced, ...rest } = record;
  return value === undefined ? rest : { ...record, [key]: value };
}

export interface Activity {
  state: SessionState['status'];
  /** The tool that runs, or what claude waits for. */
  detail?: string;
  subagents: string[];
}

/** What claude is doing. Subagents work on in the background after the main agent's turn has ended. */
export function activityOf({ status, waitingOn, dialog, calls, subagents }: SessionState): Activity {
  const running = (agent?: string): Fields<'tool-started'> | undefined =>
    calls.findLast((call) => call.agent === agent);
  const names = subagents.map(({ agent, name }) => [name, running(agent)?.tool].filter(Boolean).join(': '));
  if (dialog) return { state: 'waiting', detail: `the ${dialog.dialog} dialog`, subagents: names };
  if (status === 'waiting') return { state: 'waiting', detail: waitingOn, subagents: names };
  const call = running();
  const state = call || names.length > 0 ? 'working' : status;
  return { state, detail: call && `${call.tool} ${call.target}`.trim(), subagents: names };
}

export const todoCount = (todos: Todo[]): string =>
  `${todos.filter(({ status }) => status === 'completed').length}/${todos.length}`;
