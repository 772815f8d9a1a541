import { isSwitchedOn } from '../../../state/config/claude-settings.js';
import { list } from '../../../state/text/phrases.js';
import type { Meter } from '../../claude/cost/meter.js';
import { fill } from '../../platform/fill-template.js';
import { storedTodos } from '../context/todos.js';
import { hookAnswer, MAX_CONTEXT } from '../wire/answers.js';
import type { SessionStart } from '../wire/payloads.js';
import type { PromptHookDeps } from './deps.js';
import managerPrompt from './prompts/manager.md';
import todosPrompt from './prompts/todos.md';

export interface SessionStartDeps extends Omit<PromptHookDeps, 'grants' | 'typed' | 'run'> {
  meter: Meter;
}

/** Answers SessionStart: a new context gets its handoff, and the session learns its model and its todo list. */
export async function onSessionStart(deps: SessionStartDeps, payload: SessionStart): Promise<object> {
  const { launch, project, bus, inbox, claude, meter, handoff, restarter, workflow } = deps;
  const { session_id: id, source, model, context_window: window } = payload;
  const { CLAUDE_CODE_TASK_LIST_ID: listId = restarter.carriedTodos, CLAUDE_CODE_ENABLE_TASKS: tasks = '1' } =
    launch.env;
  const hasTaskTools = isSwitchedOn(tasks);

  // The daemon also starts spare sessions, which nobody has spoken to.
  if (source === 'startup' && bus.state.conversation !== undefined)
    return hookAnswer('SessionStart', generalInstructions(deps, hasTaskTools).join('\n\n'));

  bus.emit({ type: 'conversation', id, source: bus.state.isResumable && source === 'fork' ? 'background' : source });
  workflow?.instructions.forget();
  meter.beginContext(model, window?.context_window_size);
  claude.noteTodoList(launch.todosOff || !hasTaskTools ? undefined : listId || id);
  const handedOver = await handoff.atStart(source);

  const keepsTodos = source === 'compact' || (source === 'startup' && bus.state.todos.length > 0);
  const todos = keepsTodos ? bus.state.todos : storedTodos(project.claudeHome, listId || id);
  if (todos.length + bus.state.todos.length > 0) bus.emit({ type: 'todos', todos });

  return hookAnswer(
    'SessionStart',
    inbox.beginContext(MAX_CONTEXT, [...handedOver, ...generalInstructions(deps, hasTaskTools)]),
  );
}

function generalInstructions({ launch, config }: SessionStartDeps, hasTaskTools: boolean): string[] {
  const members = config.settings.members?.map(({ name, role, path }) => `- ${name}: ${role}, in ${path}`).join('\n');
  const tools = hasTaskTools ? ['TaskCreate', 'TaskUpdate'] : ['TodoWrite'];
  return [
    ...(members ? [fill(managerPrompt, { members })] : []),
    ...(launch.todosOff ? [] : [fill(todosPrompt, { tools: list(tools), select: tools.join(',') })]),
  ];
}
