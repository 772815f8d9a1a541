import type { IncomingMessage, ServerResponse } from 'node:http';
import { hookSwitchesThrown } from '../../../state/config/claude-settings.js';
import { attempt } from '../../../state/errors.js';
import { readText } from '../../../state/files/read.js';
import { showPath } from '../../../state/project/project.js';
import { list } from '../../../state/text/phrases.js';
import type { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import type { FileGuard } from '../../safety/guarded-files/file-guard.js';
import type { GuardedFiles } from '../../safety/guarded-files/guarded-files.js';
import type { LocalChanges } from '../calls/local-changes.js';
import { RunRefusals } from '../calls/run-refusals.js';
import type { ToolCalls } from '../calls/tool-calls.js';
import { trackTodos } from '../context/todos.js';
import { type HookPayload, parsePayload } from '../wire/payloads.js';
import { BadRequest, type HookHandler } from '../wire/server.js';
import type { PromptHookDeps } from './deps.js';
import { onPrompt, onStop } from './prompts.js';
import type { SessionStartDeps } from './session-start.js';
import { onSessionStart } from './session-start.js';
import type { Watchdog } from './watchdog.js';

export interface RouterDeps extends PromptHookDeps, SessionStartDeps {
  guarded: GuardedFiles;
  guard: FileGuard;
  checkpointer: Checkpointer;
  calls: ToolCalls;
  localChanges: LocalChanges;
  watchdog: Watchdog;
}

/** Hands each hook to the part that it concerns. */
export class HookRouter implements HookHandler {
  private readonly settingsAtLaunch: Map<string, string | undefined>;
  private readonly refusals: RunRefusals;

  constructor(private readonly deps: RouterDeps) {
    this.refusals = new RunRefusals(deps);
    const files = deps.guarded.files.filter(({ role }) => role === 'hooks');
    this.settingsAtLaunch = new Map(
      files.flatMap(({ names }) => names.map((path) => [path, attempt(() => readText(path))] as const)),
    );
  }

  async answer(body: unknown): Promise<object> {
    const payload = parsePayload(body);
    this.deps.watchdog.heard(payload.hook_event_name !== 'SessionStart');
    const { session_id: id, cwd, agent_id: agent, hook_event_name: event } = payload;
    const { conversation } = this.deps.bus.state;
    if (!agent) this.deps.claude.noteHook(cwd, payload.permission_mode);
    if (['PostToolBatch', 'Stop', 'SubagentStop'].includes(event)) this.deps.meter.countTurn();
    if (event === 'UserPromptSubmit' && payload.transcript_path)
      this.deps.meter.follow(payload.transcript_path, !this.deps.bus.state.isResumable);
    // With no SessionStart to announce it, a new id means that claude has moved the conversation to its background daemon.
    if (id && id !== conversation && event === 'UserPromptSubmit')
      this.deps.bus.emit({ type: 'conversation', id, source: conversation ? 'background' : 'startup' });
    // Claude has gone on, so the person's rewind or command is over.
    if (!agent && event !== 'ConfigChange') await this.deps.localChanges.end();
    return (await this.route(payload)) ?? {};
  }

  async serveTools(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (!this.deps.workflow) throw new BadRequest('The workflow is off.', 404);
    await this.deps.workflow.serveTools(request, response);
  }

  failed(message: string): void {
    this.deps.bus.notice('warn', 'hooks', `A hook request was refused: ${message}`);
  }

  private async route(payload: HookPayload): Promise<object | undefined> {
    const { launch, bus, calls, guard, checkpointer, workflow, run } = this.deps;
    switch (payload.hook_event_name) {
      case 'PreToolUse':
      case 'PreSkillShellCommand':
        await run.enforceLimits(false);
        return (
          this.refusals.haltIfDue(payload) ??
          (await this.refusals.refuseIfItNeedsPerson(payload)) ??
          calls.before(payload, () => this.refusals.haltIfDue(payload))
        );
      case 'PostToolUse':
      case 'PostToolUseFailure':
        if (bus.state.status === 'waiting') bus.emit({ type: 'claude-status', status: 'working' });
        if (payload.hook_event_name === 'PostToolUse') trackTodos(bus, payload);
        return calls.after(payload);
      case 'PostToolBatch':
        await calls.abandon(
          (id, agent) =>
            payload.tool_calls.some((call) => call.tool_use_id === id) ||
            (agent === payload.agent_id && id.includes(':inner:')),
        );
        await run.enforceLimits(!payload.agent_id);
        return undefined;
      case 'PermissionRequest':
        if (launch.kind === 'interactive')
          bus.emit({ type: 'claude-status', status: 'waiting', on: `approve ${payload.tool_name}` });
        return undefined;
      case 'UserPromptSubmit':
        checkpointer.warmUp();
        await guard.inspect();
        return onPrompt(this.deps, payload.prompt);
      case 'Stop':
        await this.endTurn();
        guard.keepJobs(payload.background_tasks?.map(({ id }) => id) ?? []);
        return onStop(this.deps, payload);
      case 'StopFailure':
      case 'Interrupt':
        await this.endTurn();
        // Claude does not wait for this hook. Where its stream tells the same, the error would count twice.
        if (payload.hook_event_name === 'StopFailure' && launch.kind !== 'headless')
          run.onApiError(payload.error, payload.last_assistant_message);
        bus.emit({ type: 'turn-ended', cause: payload.hook_event_name === 'Interrupt' ? 'interrupt' : 'error' });
        return undefined;
      case 'SubagentStart':
        bus.emit({ type: 'subagent-started', agent: payload.agent_id, name: payload.agent_type || 'subagent' });
        return undefined;
      case 'SubagentStop':
        await calls.abandon((_id, agent) => agent === payload.agent_id);
        bus.emit({ type: 'subagent-ended', agent: payload.agent_id });
        return undefined;
      case 'PostCompact':
        // Where there is a SessionStart, its handoff has brought them again.
        if (!payload.agent_id && launch.kind === 'print') workflow?.instructions.forget();
        return undefined;
      case 'SessionStart':
        return onSessionStart(this.deps, payload);
      case 'ConfigChange':
        return this.onConfigChange(payload.file_path);
    }
  }

  private async endTurn(): Promise<void> {
    await this.deps.calls.abandon((_id, agent) => agent === undefined);
    await this.deps.guard.inspect();
    this.deps.calls.recordBackground();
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
    const reason = `${list(keys)} in ${showPath(this.deps.project, path)} would turn the gates off, so this session does not load that file again.`;
    this.deps.bus.notice('warn', 'protected-state', reason);
    return { decision: 'block', reason };
  }
}
