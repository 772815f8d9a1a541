import { asList } from '../files/fields.js';
import type { Task } from '../tasks/task.js';
import { shortHash } from '../text/hash.js';
import type { PlanView } from './plan-view.js';

export type NodeStatus = PlanView['tasks'][number]['status'];

const isSetAside = ({ list, stored }: Task): boolean => list === 'backlog' && Boolean(stored.droppedAt);

/** The tasks as a graph, by their dependencies and their parents. A parent's status follows from its children. */
export class Graph {
  private readonly byId: Map<string, Task>;
  private readonly children = new Map<string, Task[]>();

  constructor(readonly tasks: readonly Task[]) {
    this.byId = new Map(tasks.toReversed().map((task) => [task.id.toLowerCase(), task]));
    for (const task of tasks) {
      const parent = this.parentOf(task);
      if (parent && !isSetAside(task) && !this.lineage(parent).includes(task))
        this.children.get(parent.id)?.push(task) ?? this.children.set(parent.id, [task]);
    }
  }

  get(id: string | undefined): Task | undefined {
    return id === undefined ? undefined : this.byId.get(id.toLowerCase());
  }

  parentOf(task: Task): Task | undefined {
    return this.get(task.parent ?? task.plan);
  }

  childrenOf({ id }: Task): Task[] {
    return this.children.get(id) ?? [];
  }

  /** A task and those above it. */
  lineage(task: Task): Task[] {
    const line = [task];
    for (let above = this.parentOf(task); above && !line.includes(above); above = this.parentOf(above))
      line.push(above);
    return line;
  }

  /** Only leaves run. A plan is one while it is being made. */
  isLeaf(task: Task): boolean {
    const children = this.childrenOf(task);
    return children.length === 0 || (!task.stored.confirmedAt && children.some(({ plan }) => plan === task.id));
  }

  isFinished(task: Task): boolean {
    return this.isLeaf(task)
      ? task.list === 'recentlyCompleted'
      : this.childrenOf(task).every((child) => this.isFinished(child));
  }

  /** What a task comes after: its own dependencies, and its parents'. */
  dependenciesOf(task: Task): string[] {
    return [...new Set(this.lineage(task).flatMap(({ dependencies }) => dependencies))];
  }

  unfinishedBefore(task: Task): string[] {
    return this.dependenciesOf(task).filter((id) => {
      const other = this.get(id);
      return !other || !this.isFinished(other);
    });
  }

  leavesOf(task: Task): Task[] {
    return this.isLeaf(task) ? [task] : this.childrenOf(task).flatMap((child) => this.leavesOf(child));
  }

  /** The leaves that a task directly comes after. */
  sourcesOf(task: Task): Task[] {
    return [
      ...new Set(
        this.dependenciesOf(task).flatMap((id) => [this.get(id) ?? []].flat().flatMap((other) => this.leavesOf(other))),
      ),
    ];
  }

  membersOf({ id }: Task): Task[] {
    return this.tasks.filter((task) => task.plan === id && !isSetAside(task));
  }

  get plans(): Task[] {
    const named = new Set(this.tasks.map(({ plan }) => plan));
    return this.tasks.filter(({ id, type }) => type === 'plan' || named.has(id));
  }

  statusOf(task: Task): NodeStatus {
    if (this.isFinished(task)) return 'completed';
    if (!this.isLeaf(task)) return combined(this.childrenOf(task).map((child) => this.statusOf(child)));
    if (task.list === 'inProgress') return 'in progress';
    return task.list === 'ready' ? (this.unfinishedBefore(task).length > 0 ? 'waiting' : 'ready') : 'blocked';
  }

  /** Of all that a plan's check judges. How far its tasks have got is no part of it. */
  hashOf(plan: Task): string {
    const defined = this.membersOf(plan).map((task) =>
      JSON.stringify([
        task.id,
        task.title,
        task.parent,
        task.dependencies,
        task.files,
        task.criteria,
        [...task.commands],
        task.stored.covers,
        task.member,
      ]),
    );
    return shortHash(JSON.stringify([asList(plan.stored.requirements), defined.sort()]));
  }
}

export function combined(statuses: readonly NodeStatus[]): NodeStatus {
  const open = statuses.filter((status) => status !== 'completed' && status !== 'skipped');
  if (open.length === 0) return 'completed';
  if (open.includes('in progress') || (open.length < statuses.length && open.includes('ready'))) return 'in progress';
  return (['failed', 'ready', 'blocked'] as const).find((status) => open.includes(status)) ?? 'waiting';
}
