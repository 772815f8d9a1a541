import { join } from 'node:path';
import * as z from 'zod';
import { attempt } from '../../../state/errors.js';
import { visibleIn } from '../../../state/files/folders.js';
import { readJson } from '../../../state/files/read-json.js';
import type { Todo } from '../../../state/tasks/todo.js';
import { todoSchema } from '../../../state/tasks/todo.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { PostTool } from '../wire/payloads.js';

/** Marks a todo from an earlier start of wogi. Claude does not know it, so it stands only until the agent makes a list. */
export const CARRIED = 'carried-';

const status = todoSchema.shape.status.catch('pending');
const task = z
  .object({ id: z.string(), subject: z.string(), status })
  .transform(({ id, subject, ...rest }): Todo => ({ id, text: subject, ...rest }));
const written = z.object({ todos: z.array(z.object({ content: z.string(), status })) });
const update = z.object({
  taskId: z.string(),
  subject: z.string().optional(),
  status: z.enum([...todoSchema.shape.status.options, 'deleted']).optional(),
});
const response = z.object({ success: z.boolean().optional(), task: task.nullish(), tasks: z.array(task).optional() });

/** Follows the todo tools. TodoWrite keeps a list for each agent; the Task tools keep one that all agents share. */
export function trackTodos(
  bus: EventBus,
  { tool_name: tool, tool_input: input, tool_response, agent_id: agent }: PostTool,
): void {
  if (tool === 'TodoWrite') {
    const todos = written
      .safeParse(input)
      .data?.todos.map((item, index) => ({ id: String(index + 1), text: item.content, status: item.status }));
    if (todos) bus.emit({ type: 'todos', agent, todos });
  } else if (/^Task(Create|Update|Get|List)$/.test(tool)) {
    const todos = afterTaskTool(
      bus.state.todos.filter(({ id }) => tool !== 'TaskCreate' || !id.startsWith(CARRIED)),
      tool,
      input,
      response.safeParse(tool_response).data ?? {},
    );
    if (todos) bus.emit({ type: 'todos', todos });
  }
}

function afterTaskTool(
  todos: Todo[],
  tool: string,
  input: unknown,
  result: z.infer<typeof response>,
): Todo[] | undefined {
  if (result.task) return withTodo(todos, result.task);
  if (tool !== 'TaskUpdate')
    return result.tasks?.length === 0 && todos.some(({ id }) => id.startsWith(CARRIED)) ? undefined : result.tasks;
  const change = result.success ? update.safeParse(input).data : undefined;
  if (!change) return undefined;
  if (change.status === 'deleted') return todos.filter(({ id }) => id !== change.taskId);
  const known = todos.find(({ id }) => id === change.taskId);
  return withTodo(todos, {
    id: change.taskId,
    text: change.subject ?? known?.text ?? `Task ${change.taskId}`,
    status: change.status ?? known?.status ?? 'pending',
  });
}

const withTodo = (todos: Todo[], todo: Todo): Todo[] =>
  todos.some(({ id }) => id === todo.id)
    ? todos.map((other) => (other.id === todo.id ? todo : other))
    : [...todos, todo];

/** The Task list that claude has stored for a conversation. A file that cannot be read only leaves the pane short. */
export function storedTodos(claudeHome: string, listId: string): Todo[] {
  const folder = todoFolder(claudeHome, listId);
  return visibleIn(folder)
    .flatMap((name) => (name.endsWith('.json') && attempt(() => readJson(join(folder, name), task))) || [])
    .sort((a, b) => Number(a.id) - Number(b.id));
}

export const todoFolder = (claudeHome: string, listId: string): string =>
  join(claudeHome, 'tasks', listId.replace(/[^\w-]/g, '-'));
