import { asList, field, isRecord } from '../files/fields.js';
import { visibleIn } from '../files/folders.js';
import { combined, type NodeStatus } from '../plans/graph.js';
import type { PlanView } from '../plans/plan-view.js';

export interface ForeignTask {
  id: string;
  title: string;
  status: NodeStatus;
  after: string[];
  parent?: string;
  files: string[];
  creates?: string[];
  /** Prose, perhaps with shell in it. It is never run. */
  criteria: string[];
  description?: string;
}

export interface ForeignPlan extends Omit<PlanView, 'tasks'> {
  tasks: ForeignTask[];
}

export const numberedIn = (folder: string, pattern: RegExp): string[] =>
  visibleIn(folder)
    .filter((name) => pattern.test(name))
    .sort(inNumberOrder);

export function inNumberOrder(one: string, other: string): number {
  const [a = '', b = ''] = [one, other].map((name) =>
    name
      .toLowerCase()
      .replace(/\.[a-z]+$/, '')
      .replace(/\d+/g, (digits) => digits.padStart(8, '0')),
  );
  return a < b ? -1 : Number(a > b);
}

/** The values at any of these dotted paths. */
export const at = (value: unknown, ...paths: string[]): unknown[] =>
  paths.flatMap((path) => path.split('.').reduce(field, value) ?? []);

export const textAt = (value: unknown, ...paths: string[]): string | undefined => textsIn(at(value, ...paths))[0];

export const textsIn = (values: unknown, ...keys: string[]): string[] =>
  asList(values).flatMap((item) => {
    const value = isRecord(item) ? at(item, ...keys)[0] : item;
    return typeof value === 'string' || typeof value === 'number' ? String(value).trim() || [] : [];
  });

export function statusFrom(word = ''): NodeStatus {
  const statuses: [RegExp, NodeStatus][] = [
    [/^(complete|done|approved|finished|implemented|verified|resolved|closed|merged)/, 'completed'],
    [/^(active|in.?progress|running|started|review)/, 'in progress'],
    [/^block/, 'blocked'],
    [/^fail/, 'failed'],
    [/^(skip|cancel)/, 'skipped'],
  ];
  const plain = word.normalize('NFKC').toLowerCase().replace(/^\W+/, '');
  return statuses.find(([pattern]) => pattern.test(plain))?.[1] ?? 'ready';
}

/** From `src\a.ts:run:10-20` to `src/a.ts`. */
export const pathFrom = (written: string): string =>
  written
    .replaceAll('\\', '/')
    .replace(/(?<!^[a-z]):.*/i, '')
    .replace(/^\.\//, '');

export function viewOfForeign({ tasks, ...plan }: ForeignPlan): PlanView {
  const childrenOf = (id: string | undefined): ForeignTask[] => tasks.filter(({ parent }) => parent === id);
  const statusOf = (task: ForeignTask, seen: ForeignTask[] = []): NodeStatus => {
    const children = childrenOf(task.id).filter((child) => !seen.includes(child));
    return children.length > 0 ? combined(children.map((child) => statusOf(child, [...seen, child]))) : task.status;
  };
  const isOver = (id: string): boolean =>
    tasks.some((task) => task.id === id && /completed|skipped/.test(statusOf(task)));
  const shown = new Set<ForeignTask>();
  const rows = (task: ForeignTask, depth: number, isHeld: boolean): PlanView['tasks'] => {
    if (shown.has(task)) return [];
    shown.add(task);
    const [waits, status, children] = [isHeld || !task.after.every(isOver), statusOf(task), childrenOf(task.id)];
    return [
      {
        id: task.id,
        title: task.title,
        status: status === 'ready' && waits ? 'waiting' : status,
        depth,
        isLeaf: children.length === 0,
      },
      ...children.flatMap((child) => rows(child, depth + 1, waits)),
    ];
  };
  return { ...plan, tasks: [...childrenOf(undefined), ...tasks].flatMap((task) => rows(task, 0, false)) };
}
