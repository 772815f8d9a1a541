import type { Settings } from '../../../gates/facts/settings.js';
import type { Obstacle } from '../../../state/autonomy/summary.js';
import { UserError } from '../../../state/errors.js';
import { field } from '../../../state/files/fields.js';
import { activePlan, readGraph, whyNotRunnable } from '../../../state/plans/active-plan.js';
import { ancestorsOf } from '../../../state/plans/check.js';
import type { Project } from '../../../state/project/project.js';
import { progressOf, readLedger } from '../../../state/tasks/ledger.js';
import { blockingQuestion, readQuestions } from '../../../state/tasks/questions.js';
import { readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { list } from '../../../state/text/phrases.js';
import { readDefinition } from '../../../state/workflow/definitions.js';
import { comesBefore } from '../../../state/workspace/manifest.js';
import { runningSessions } from '../../platform/running-sessions.js';
import { waitingForTask } from '../approvals/waiting.js';
import { continuationOf } from '../plans/inheritance.js';
import { whyForWorkers } from '../queue/ownership.js';

export interface QueuePlan {
  /** The open tasks that no other wogi has: those that can start, and then the rest. */
  order: Task[];
  ready: Task[];
  obstacles: Map<string, Obstacle>;
  /** In progress in another wogi. */
  elsewhere: Task[];
}

const createdAt = ({ stored }: Task): number =>
  Date.parse(String(field(stored, 'createdAt') ?? field(stored, 'created'))) || 0;

/** What is in progress comes first. Then it goes by priority, and then by age. */
const byUrgency = (a: Task, b: Task): number =>
  Number(b.list === 'inProgress') - Number(a.list === 'inProgress') ||
  (a.priority ?? 'P2').localeCompare(b.priority ?? 'P2') ||
  createdAt(a) - createdAt(b);

export function planQueue(
  project: Project,
  settings: Settings,
  session: string,
  hasWorkers = settings.members !== undefined,
): QueuePlan {
  const [tasks, ledger, questions] = [readTasks(project), readLedger(project), readQuestions(project)];
  const graph = readGraph(project);
  const active = activePlan(project, graph);
  const isDue = (task: Task): boolean =>
    graph.isLeaf(task) && (!graph.get(task.plan) || task.plan === active?.id || task.list === 'inProgress');
  const planFault = active && whyNotRunnable(graph, active, ledger);
  const others = runningSessions(project).flatMap(({ id }) => (id === session ? [] : id));
  const open = tasks
    .filter(({ id, list: where }) =>
      where === 'inProgress'
        ? !others.includes(progressOf(ledger, id).owner ?? '')
        : where === 'ready' || where === 'blocked',
    )
    .filter(isDue)
    .sort(byUrgency);

  function obstacleTo(task: Task): Obstacle | undefined {
    if (task.list === 'blocked')
      return {
        cause: 'blocked',
        reason: `It is blocked: ${field(task.stored, 'blockedReason') ?? 'no reason is given'}.`,
      };
    const question = blockingQuestion(questions, task.id);
    if (question)
      return {
        cause: 'question',
        reason: `It waits for "wogi answer ${question.id}": ${question.text}`,
        blockingQuestionId: question.id,
      };
    if (planFault && task.plan === active?.id) return { cause: 'blocked', reason: planFault };
    const waiting = Object.hasOwn(ledger.tasks, task.id) ? waitingForTask(project, task.id, settings) : undefined;
    const isApprovedByConfig = waiting?.kind === 'spec' && !waiting.isContested && settings.autonomy.approveSpecs;
    if (waiting && !waiting.isQuiet && !isApprovedByConfig)
      return {
        cause: 'approval',
        reason: `It waits for "wogi ${waiting.kind === 'failure' ? `workflow ${waiting.actions.join('|')}` : 'approve'} ${task.id}": ${waiting.title}.`,
      };
    const first = graph.unfinishedBefore(task).map((id) => {
      const other = graph.get(id);
      return other
        ? other.list === 'backlog'
          ? `${id} (${other.stored.droppedAt ? 'dropped' : 'in the backlog'})`
          : id
        : `${id} (no such task)`;
    });
    if (first.length > 0) return { cause: 'dependency', reason: `It comes after ${list(first)}.` };
    const { members } = settings;
    const earlier = members
      ? open.filter(
          (other) => comesBefore(members, other, task) && !ancestorsOf(graph, other).has(graph.get(task.id) ?? task),
        )
      : [];
    if (earlier.length > 0)
      return { cause: 'dependency', reason: `In this workspace it comes after ${list(earlier.map(({ id }) => id))}.` };
    if (task.workflow) readDefinition(project, task.workflow);
    if (task.list === 'ready' && !hasWorkers) continuationOf(graph, task, ledger);
    const forWorkers = !hasWorkers && whyForWorkers(project, task);
    if (forWorkers) return { cause: 'blocked', reason: forWorkers };
    return undefined;
  }

  /** A fault in one task's workflow or conversation stops no other. */
  function obstacleOrFault(task: Task): Obstacle | undefined {
    try {
      return obstacleTo(task);
    } catch (error) {
      if (error instanceof UserError) return { cause: 'blocked', reason: error.message };
      throw error;
    }
  }

  const obstacles = new Map(
    open.flatMap((task) => [obstacleOrFault(task) ?? []].flat().map((obstacle) => [task.id, obstacle] as const)),
  );
  const ready = open.filter(({ id }) => !obstacles.has(id));
  return {
    order: [...ready, ...open.filter(({ id }) => obstacles.has(id))],
    ready,
    obstacles,
    elsewhere: tasks.filter((task) => task.list === 'inProgress' && !open.includes(task)),
  };
}
