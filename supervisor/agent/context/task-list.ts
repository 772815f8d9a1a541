import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import type { ClaudeInfo } from '../../claude/launch/claude-info.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';
import { storedTodos, todoFolder } from './todos.js';

interface TodoListDeps {
  project: Project;
  bus: EventBus;
  inbox: Inbox;
  claude: ClaudeInfo;
}

/** Puts the spec's open tasks in claude's own Task list, for a phase that needs them done. Claude reads that list from disk. */
export function mirrorTasks(
  { project, bus, inbox, claude: { todoList } }: TodoListDeps,
  { phase, spec, progress }: TaskState,
): void {
  const { state } = bus;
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
  bus.emit({ type: 'todos', todos: storedTodos(project.claudeHome, todoList) });
  inbox.tell(
    `The plan's tasks are in your task list: ${tasks.map(({ id, subject }) => `#${id} ${subject}`).join('; ')}.`,
  );
}

/** Keeps which of them are done, so that a fresh context is given only the rest. */
export function followNativeTasks(bus: EventBus, current: CurrentTask): void {
  bus.subscribe((event) => {
    const { state } = current;
    if (event.type !== 'todos' || !state) return;

    const values = event.todos
      .filter(({ status }) => status === 'completed')
      .map(({ text }) => text)
      .filter((text) => state.spec.tasks.includes(text) && !state.progress.ticked.includes(text));
    if (values.length > 0)
      void bus.tolerateAsync('todos', () => current.apply({ type: 'append', id: state.id, to: 'ticked', values }));
  });
}
