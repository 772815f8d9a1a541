import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Session } from '../../platform/session.js';
import type { CurrentTask } from '../../tasks/current-task.js';
import type { TaskState } from '../../tasks/state/task-state.js';
import { storedTodos, todoFolder } from './todos.js';

/** Puts the spec's open tasks in claude's own Task list, for a phase that needs them done. Claude reads that list from disk. */
export function mirrorTasks(session: Session, { phase, spec, progress }: TaskState): void {
  const { todoList, project, state } = session;
  const absent = phase.needs.includes('todos')
    ? spec.tasks.filter((text) => !progress.ticked.includes(text) && !state.todos.some((todo) => todo.text === text))
    : [];
  if (!todoList || absent.length === 0) return;
  const folder = todoFolder(project.claudeHome, todoList);
  const last = Math.max(
    0,
    ...[...state.todos, ...storedTodos(project.claudeHome, todoList)].map(({ id }) => Number(id) || 0),
  );
  const tasks = absent.map((subject, index) => ({
    id: String(last + index + 1),
    subject,
    description: subject,
    status: 'pending',
    blocks: [],
    blockedBy: [],
  }));
  mkdirSync(folder, { recursive: true });
  for (const task of tasks) writeFileSync(join(folder, `${task.id}.json`), JSON.stringify(task));
  session.emit({ type: 'todos', todos: storedTodos(project.claudeHome, todoList) });
  session.tell(
    `The plan's tasks are in your task list: ${tasks.map(({ id, subject }) => `#${id} ${subject}`).join('; ')}.`,
  );
}

/** Keeps which of them are done, so that a fresh context is given only the rest. */
export function followNativeTasks(driver: CurrentTask): void {
  driver.session.subscribe((event) => {
    const { spec, progress } = driver.standing ?? {};
    const done =
      event.type === 'todos'
        ? event.todos.filter(
            ({ text, status }) =>
              status === 'completed' && spec?.tasks.includes(text) && !progress?.ticked.includes(text),
          )
        : [];
    if (done.length > 0) driver.update((draft) => void draft.ticked.push(...done.map(({ text }) => text)));
  });
}
