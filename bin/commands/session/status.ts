import { lastRun } from '../../../state/autonomy/stored.js';
import { headline } from '../../../state/autonomy/summary.js';
import { messageOf } from '../../../state/errors.js';
import { allPlans } from '../../../state/frameworks/all-plans.js';
import { planLine, planTable } from '../../../state/plans/describe.js';
import { describeMode, detectMode } from '../../../state/project/mode.js';
import { describeScope, type Permission } from '../../../state/review/grants.js';
import { readStoredGrants } from '../../../state/review/stored-grants.js';
import { describeRun, workerState } from '../../../state/session/describe-run.js';
import { readPosition } from '../../../state/session/phase-file.js';
import type { Position } from '../../../state/session/position.js';
import { todoCount } from '../../../state/session/session-state.js';
import { clockTime, duration } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { runningSessions } from '../../../supervisor/platform/running-sessions.js';
import type { Status } from '../../../supervisor/protocol/status.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { askStatus } from '../sessions.js';

type Row = [label: string, text: string | undefined];

const table = (rows: Row[]): string =>
  rows.flatMap(([label, text]) => (text ? `${label.padEnd(10)}${oneLine(text)}` : [])).join('\n');

export async function run({ project }: CommandInput): Promise<CommandResult> {
  const mode = detectMode(project);
  const problems: string[] = [];
  const orProblem = async <T>(read: () => T | Promise<T>): Promise<T | undefined> => {
    try {
      return await read();
    } catch (error) {
      problems.push(messageOf(error));
      return undefined;
    }
  };
  const position = (await orProblem(() => readPosition(project))) ?? {};
  const grants = (await orProblem(() => readStoredGrants(project, Date.now()))) ?? [];
  const found =
    position.phase === undefined && problems.length > 0 ? undefined : await orProblem(() => allPlans(project));
  const plans =
    found?.plans.filter(({ framework, phase }) => framework || !/archived|completed/.test(phase ?? '')) ?? [];
  problems.push(...(found?.problems ?? []));
  const last = await orProblem(() => lastRun.read(project));
  const running = runningSessions(project);
  const sessions = (await Promise.all(running.map((session) => orProblem(() => askStatus(session))))).filter(
    (status) => status !== undefined,
  );
  const head = table([
    ['Project', project.root],
    ['Mode', describeMode(mode)],
    ...positionRows(position),
    ...permissionRows({ grants }),
    ['Last run', last && `${headline(last.summary)}. ${last.summary.detail}`],
    ['Running', running.length === 0 ? 'no wogi is running here' : undefined],
    ...problems.map((problem): Row => ['Problem', problem]),
  ]);
  return {
    data: {
      project: project.root,
      mode,
      ...position,
      plans,
      grants,
      running: running.length > 0,
      sessions,
      lastRun: last?.summary,
      problems,
    },
    text: [
      head,
      ...plans.map((plan) => `${table([['Plan', planLine(plan)]])}\n${planTable(plan)}`.trimEnd()),
      ...sessions.map((status) => table(sessionRows(status))),
    ].join('\n\n'),
    exitCode: problems.length > 0 ? 1 : 0,
  };
}

const positionRows = ({ phase, task }: Position): Row[] => [
  ['Phase', phase],
  ['Task', task && [task.id, task.level, task.title].filter(Boolean).join(' · ')],
];

const permissionRows = ({ grants, pin }: Permission): Row[] => [
  ['Pin', pin && `no deferrals, ${duration(pin.until - Date.now())} left`],
  ...grants.map(
    (grant): Row => ['Grant', `may defer ${describeScope(grant)}, ${duration(grant.until - Date.now())} left`],
  ),
];

const TODO_MARKS = { completed: '[x]', in_progress: '[>]', pending: '[ ]' };

function sessionRows(status: Status): Row[] {
  const { id, pid, activity, gates, todos, blocks, conditions } = status;
  return [
    ['Session', `${id} (pid ${pid})`],
    [
      'Claude',
      [activity.state === 'waiting' ? 'waiting for you' : activity.state, activity.detail].filter(Boolean).join(': '),
    ],
    ...activity.subagents.map((name): Row => ['Subagent', name]),
    [
      'Gates',
      gates.state === 'off'
        ? `GATES OFF: ${gates.cause}`
        : [
            gates.state === 'on' ? 'on' : 'starting',
            ...gates.weakened.map(({ gate, mode }) => `${gate}: ${mode}`),
          ].join('; '),
    ],
    ['Run', status.run && describeRun(status.run, Date.now()).join('; ')],
    ...status.workers.map(
      (worker): Row => [
        'Worker',
        [worker.name, worker.session, worker.member, worker.taskId, workerState(worker), worker.title]
          .filter(Boolean)
          .join(' · '),
      ],
    ),
    ...positionRows(status),
    ...(status.waiting ?? []).map((title): Row => ['Waiting', title]),
    ...permissionRows(status),
    ...Object.values(conditions).map((text): Row => ['Note', text]),
    ...blocks
      .slice(0, 3)
      .map(
        ({ at, gate, decision, target, reason }): Row => [
          decision === 'deny' ? 'Blocked' : 'Warning',
          `${clockTime(at)} ${gate} ${target}: ${reason}`,
        ],
      ),
    ['Todos', todos.length > 0 ? todoCount(todos) : undefined],
    ...todos.map(({ status: state, text }): Row => ['', `${TODO_MARKS[state]} ${text}`]),
  ];
}
