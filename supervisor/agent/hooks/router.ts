import type { IncomingMessage, ServerResponse } from 'node:http';
import { hookSwitchesThrown, isSwitchedOn } from '../../../state/config/claude-settings.js';
import { attempt } from '../../../state/errors.js';
import { readText } from '../../../state/files/read.js';
import { showPath } from '../../../state/project/project.js';
import { list } from '../../../state/text/phrases.js';
import type { Launch } from '../../claude/launch/launch.js';
import type { Restarter } from '../../claude/restart/restarter.js';
import { fill } from '../../platform/fill-template.js';
import type { Session } from '../../platform/session.js';
import type { Autopilot } from '../../run/autopilot.js';
import type { Handoff } from '../context/handoff.js';
import { storedTodos, trackTodos } from '../context/todos.js';
import { hookAnswer } from './answers.js';
import { type HookPayload, parsePayload, type SessionStart } from './payloads.js';
import managerPrompt from './prompts/manager.md';
import todosPrompt from './prompts/todos.md';
import { onPrompt, onStop } from './prompts.js';
import { RunRefusals } from './run-refusals.js';
import { BadRequest, type HookHandler } from './server.js';
import type { Protections, ToolCalls } from './tool-calls.js';
import type { TypedPrompts } from './typed-prompts.js';
import type { Watchdog } from './watchdog.js';

export interface HookParts extends Protections {
  calls: ToolCalls;
  typed: TypedPrompts;
  watchdog: Watchdog;
  handoff: Handoff;
  restarter: Restarter;
  autopilot: Autopilot;
}

/** Hands each hook to the part that it concerns. */
export class HookRouter implements HookHandler {
  private readonly settingsAtLaunch: Map<string, string | undefined>;
  private readonly refusals: RunRefusals;

  constructor(
    private readonly session: Session,
    private readonly launch: Launch,
    private readonly parts: HookParts,
  ) {
    this.refusals = new RunRefusals(session, parts.autopilot);
    const files = session.guarded.filter(({ role }) => role === 'hooks');
    this.settingsAtLaunch = new Map(
      files.flatMap(({ names }) => names.map((path) => [path, attempt(() => readText(path))] as const)),
    );
  }

  async answer(body: unknown): Promise<object> {
    const payload = parsePayload(body);
    this.parts.watchdog.heard(payload.hook_event_name !== 'SessionStart');
    const { session_id: id, cwd, agent_id: agent, hook_event_name: event } = payload;
    const { conversation } = this.session.state;
    if (cwd && !agent) this.session.follow(cwd);
    if (!agent) this.session.permissionMode = payload.permission_mode ?? this.session.permissionMode;
    if (['PostToolBatch', 'Stop', 'SubagentStop'].includes(event)) this.session.meter.turns += 1;
    if (event === 'UserPromptSubmit' && payload.transcript_path)
      this.session.meter.follow(payload.transcript_path, !this.session.state.isResumable);
    // With no SessionStart to announce it, a new id means that claude has moved the conversation to its background daemon.
    if (id && id !== conversation && event === 'UserPromptSubmit')
      this.session.emit({ type: 'conversation', id, source: conversation ? 'background' : 'startup' });
    return (await this.route(payload)) ?? {};
  }

  async serveTools(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (!this.parts.workflow) throw new BadRequest('The workflow is off.', 404);
    await this.parts.workflow.serveTools(request, response);
  }

  failed(message: string): void {
    this.session.notice('warn', 'hooks', `A hook request was refused: ${message}`);
  }

  private async route(payload: HookPayload): Promise<object | undefined> {
    const { session } = this;
    const { calls, guard, checkpointer, workflow, autopilot } = this.parts;
    switch (payload.hook_event_name) {
      case 'PreToolUse':
      case 'PreSkillShellCommand':
        autopilot.run?.review(false);
        return (
          this.refusals.held(payload) ??
          this.refusals.unattended(payload) ??
          calls.before(payload, () => this.refusals.held(payload))
        );
      case 'PostToolUse':
      case 'PostToolUseFailure':
        if (session.state.status === 'waiting') session.emit({ type: 'claude-status', status: 'working' });
        if (payload.hook_event_name === 'PostToolUse') trackTodos(session, payload);
        return calls.after(payload);
      case 'PostToolBatch':
        await calls.abandon(
          (id, agent) =>
            payload.tool_calls.some((call) => call.tool_use_id === id) ||
            (agent === payload.agent_id && id.includes(':inner:')),
        );
        autopilot.run?.review(!payload.agent_id);
        return undefined;
      case 'PermissionRequest':
        if (this.launch.face === 'interactive')
          session.emit({ type: 'claude-status', status: 'waiting', on: `approve ${payload.tool_name}` });
        return undefined;
      case 'UserPromptSubmit':
        checkpointer.warmUp();
        await guard.inspect();
        return onPrompt(session, this.parts, payload.prompt);
      case 'Stop':
        await this.endTurn();
        guard.keepJobs(payload.background_tasks?.map(({ id }) => id) ?? []);
        return onStop(session, this.parts, payload);
      case 'StopFailure':
      case 'Interrupt':
        await this.endTurn();
        // Claude does not wait for this hook. Where its stream tells the same, the error would count twice.
        if (payload.hook_event_name === 'StopFailure' && this.launch.face !== 'headless')
          autopilot.run?.failed(payload.error, payload.last_assistant_message);
        session.emit({ type: 'turn-ended', cause: payload.hook_event_name === 'Interrupt' ? 'interrupt' : 'error' });
        return undefined;
      case 'SubagentStart':
        session.emit({ type: 'subagent-started', agent: payload.agent_id, name: payload.agent_type || 'subagent' });
        return undefined;
      case 'SubagentStop':
        await calls.abandon((_id, agent) => agent === payload.agent_id);
        session.emit({ type: 'subagent-ended', agent: payload.agent_id });
        return undefined;
      case 'PostCompact':
        // Where there is a SessionStart, its handoff has brought them again.
        if (!payload.agent_id && this.launch.face === 'print') workflow?.driver.forgetInstructions();
        return undefined;
      case 'SessionStart':
        return this.onSessionStart(payload);
      case 'ConfigChange':
        return this.onConfigChange(payload.file_path);
    }
  }

  private async endTurn(): Promise<void> {
    await this.parts.calls.abandon((_id, agent) => agent === undefined);
    await this.parts.guard.inspect();
    this.parts.calls.recordBackground();
  }

  private onSessionStart({ session_id: id, source, model, context_window: window }: SessionStart): object {
    const { session, launch } = this;
    const { handoff, restarter, workflow } = this.parts;
    const { CLAUDE_CODE_TASK_LIST_ID: listId = restarter.carriedTodos, CLAUDE_CODE_ENABLE_TASKS: tasks = '1' } =
      launch.env;
    // The daemon also starts spare sessions, which nobody has spoken to.
    const isSpare = source === 'startup' && session.state.conversation !== undefined;
    if (!isSpare)
      session.emit({
        type: 'conversation',
        id,
        source: session.state.isResumable && source === 'fork' ? 'background' : source,
      });
    if (!isSpare) {
      workflow?.driver.forgetInstructions();
      Object.assign(
        session.meter,
        { model: model ?? session.meter.model, contextTokens: 0 },
        window && { contextWindow: window.context_window_size },
      );
    }
    if (!isSpare) session.todoList = launch.todosOff || !isSwitchedOn(tasks) ? undefined : listId || id;
    const members = session.settings.members
      ?.map(({ name, role, path }) => `- ${name}: ${role}, in ${path}`)
      .join('\n');
    const handedOver = isSpare ? [] : handoff.atStart(source);
    const keepsTodos = source === 'compact' || isSpare || (source === 'startup' && session.state.todos.length > 0);
    const todos = keepsTodos ? session.state.todos : storedTodos(session.project.claudeHome, listId || id);
    if (todos.length + session.state.todos.length > 0) session.emit({ type: 'todos', todos });
    const tools = isSwitchedOn(tasks) ? ['TaskCreate', 'TaskUpdate'] : ['TodoWrite'];
    return hookAnswer('SessionStart', [
      ...handedOver,
      ...(members ? [fill(managerPrompt, { members })] : []),
      ...(launch.todosOff ? [] : [fill(todosPrompt, { tools: list(tools), select: tools.join(',') })]),
    ]);
  }

  /** Whoever made the edit, claude must not load a setting that silences the gates in mid-run. */
  private onConfigChange(path: string | undefined): object | undefined {
    const keys = path
      ? hookSwitchesThrown(
          this.settingsAtLaunch.get(path),
          attempt(() => readText(path)),
        )
      : [];
    if (!path || keys.length === 0) return undefined;
    const reason = `${list(keys)} in ${showPath(this.session.project, path)} would turn the gates off, so this session does not load that file again.`;
    this.session.notice('warn', 'protected-state', reason);
    return { decision: 'block', reason };
  }
}
