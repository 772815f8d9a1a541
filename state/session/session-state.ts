import type { Mode } from '../project/mode.js';
import type { Position } from '../project/position.js';
import type { Permission } from '../review/grants.js';
import type { Event, StampedEvent, Todo, Verdict } from './events.js';

type Fields<Type extends Event['type']> = Omit<Extract<Event, { type: Type }>, 'type'>;

/** A line in the Gates pane: a gate's verdict, or something that wogi did or noticed. */
export interface GateEntry extends Omit<Verdict, 'decision'> {
  decision: Verdict['decision'] | 'info';
  at: number;
}

export interface SessionState {
  mode: Mode;
  weakened: Fields<'settings'>['weakened'];
  conversation?: string;
  /** Claude stores a conversation only once something has been said in it. */
  isResumable: boolean;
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
  switch (event.type) {
    case 'settings':
      return { mode: event.mode, weakened: event.weakened };
    case 'conversation':
      return {
        conversation: event.id,
        isInBackground: event.source === 'background' || (state.isInBackground && event.source !== 'resume'),
        isResumable: !['startup', 'clear'].includes(event.source),
      };
    case 'prompt':
      return { status: 'working', isResumable: true };
    case 'turn-ended':
      return idle();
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
      return { position: event.position };
    case 'verdict':
      return entry(event.verdict);
    case 'notice':
      return entry({ gate: event.source, decision: event.level, target: '', reason: event.text, next: '' });
    case 'grant':
      return { permission: { grants: [...state.permission.grants, event.grant] } };
    case 'pin':
      return { permission: { grants: [], pin: event.pin } };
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
