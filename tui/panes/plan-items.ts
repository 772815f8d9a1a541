import type { PlanView } from '../../state/plans/plan-view.js';
import type { Todo } from '../../state/tasks/todo.js';

/** A row of the Todos pane. */
export interface Item {
  text: string;
  status: Todo['status'] | 'ready' | 'held' | 'failed';
  depth: number;
}

const STATUSES: Record<PlanView['tasks'][number]['status'], Item['status']> = {
  completed: 'completed',
  skipped: 'completed',
  unverified: 'held',
  'in progress': 'in_progress',
  ready: 'ready',
  waiting: 'pending',
  blocked: 'held',
  failed: 'failed',
};

/** The plan's tasks, each with the todos that name it. A `→` sub-step goes under the todo before it. */
export function itemsOf(tasks: PlanView['tasks'], todos: readonly Todo[]): Item[] {
  const groups = new Map<PlanView['tasks'][number] | undefined, Item[]>();
  let owner: PlanView['tasks'][number] | undefined;
  for (const [index, { text, status }] of todos.entries()) {
    const isSubStep = index > 0 && /^\s*→/.test(text);
    const words = text.toLowerCase().match(/\w+(?:[.-]\w+)*/g);
    const named = tasks.find(({ id }) =>
      words?.some((word) => word === id.toLowerCase() || word.endsWith(`.${id.toLowerCase()}`)),
    );
    const isNested = isSubStep && (!named || named === owner);
    if (!isNested) owner = named;
    const depth = (owner ? owner.depth + 1 : 0) + Number(isNested);
    groups.set(owner, [...(groups.get(owner) ?? []), { text: text.replace(/^\s*→\s*/, ''), status, depth }]);
  }
  return [
    ...(groups.get(undefined) ?? []),
    ...tasks.flatMap((task) => [
      { text: `${task.id} ${task.title}`, status: STATUSES[task.status], depth: task.depth },
      ...(groups.get(task) ?? []),
    ]),
  ];
}
