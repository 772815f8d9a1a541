import { WorkflowObserver } from '../../agent/calls/workflow-observer.js';
import { Instructions } from '../../agent/context/instructions.js';
import { Mailbox } from '../../agent/context/mailbox.js';
import { PromptRouter } from '../../agent/context/prompt-router.js';
import { followNativeTasks } from '../../agent/context/task-list.js';
import type { WorkflowParts } from '../../agent/hooks/deps.js';
import { Research } from '../../agent/research/research.js';
import type { RunControl } from '../../agent/run-control.js';
import { ToolConnection } from '../../agent/tools/connection.js';
import { memoryTools } from '../../agent/tools/memory-tools.js';
import { messageTool } from '../../agent/tools/message-tool.js';
import { planTools } from '../../agent/tools/plan-tools.js';
import { taskTools } from '../../agent/tools/task-tools.js';
import type { AgentTool } from '../../agent/tools/tool.js';
import { toolMaker } from '../../agent/tools/tool.js';
import { PlanMode } from '../../agent/turns/plan-mode.js';
import { TurnEnd } from '../../agent/turns/turn-end.js';
import { TypedApproval } from '../../agent/turns/typed-approval.js';
import { Lessons } from '../../knowledge/lessons/lessons.js';
import type { OwnDestination } from '../../landing/destinations/destination.js';
import { NO_COMMIT } from '../../landing/destinations/destination.js';
import { FolderDestination } from '../../landing/destinations/folder.js';
import { SchedulerDestination } from '../../landing/destinations/scheduler.js';
import { TaskStash } from '../../landing/task-stash.js';
import { isRepository } from '../../platform/git/repository.js';
import type { Candidate } from '../../protocol/candidate.js';
import { CurrentTask } from '../../tasks/current/current-task.js';
import { Routing } from '../../tasks/current/routing.js';
import { KnownResults } from '../../verify/checks/known-results.js';
import { Prover } from '../../verify/checks/prover.js';
import { Reviewers } from '../../verify/review/reviewers.js';
import type { Core } from './core.js';

export interface Workflow extends Omit<WorkflowParts, 'serveTools'> {
  routing: Routing;
  prover: Prover;
  stash: TaskStash;
  observer: WorkflowObserver;
  planMode: PlanMode;
  mailbox: Mailbox | undefined;
  toolsFor(run: RunControl): AgentTool[];
  connection: ToolConnection;
}

/** Wires together the workflow of one session. A worker's session has `handOver`, and commits nothing itself. */
export function createWorkflow(core: Core, handOver?: (candidate: Candidate) => Promise<void>): Workflow {
  const { project, bus, config, checkpointer, guard } = core;
  const routing = new Routing();
  const current = new CurrentTask({ ...core, routing, mayBeTampering: () => guard.mayBeTampering() });
  const instructions = new Instructions({ ...core, current });
  const parts = {
    routing,
    current,
    instructions,
    research: new Research(core),
    prover: new Prover(core),
    stash: new TaskStash(core),
  };
  followNativeTasks(bus, current);

  // Without its tools the agent could not satisfy a gate, so none applies until claude has connected to them.
  const connection = new ToolConnection(core);
  const isOn = (): boolean => connection.isConnected && current.isReadable && config.settings.mode.name === 'workflow';
  const mailbox = Mailbox.open(core);

  const folder = new FolderDestination(project, checkpointer.history.shadow, config);
  const destination = (): OwnDestination => {
    if (handOver) return new SchedulerDestination(project, handOver);
    return bus.state.run && config.settings.autonomy.commit && isRepository(project) ? folder : NO_COMMIT;
  };

  const checking = { ...core, ...parts, destination, reviewers: new Reviewers(core), known: new KnownResults() };
  const turnEnd = new TurnEnd(checking);
  const turns = {
    turnEnd,
    planMode: new PlanMode({ ...checking, turnEnd }),
    typedApproval: new TypedApproval(checking),
  };
  const prompts = new PromptRouter({ ...core, ...parts, turnEnd, isOn });

  function toolsFor(run: RunControl): AgentTool[] {
    const deps = { ...checking, ...turns, prompts, run };
    const tool = toolMaker(deps);
    return [
      ...taskTools(tool, deps),
      ...memoryTools(tool, deps),
      ...planTools(tool, deps),
      ...(mailbox ? [messageTool(tool, mailbox)] : []),
    ];
  }

  const observer = new WorkflowObserver({ ...core, ...parts, ...turns, isOn });
  return {
    ...parts,
    ...turns,
    isOn,
    prompts,
    observer,
    mailbox,
    toolsFor,
    connection,
    lessons: new Lessons(core),
  };
}

/** Returns what answers claude's requests for wogi's tools. An interrupt or a restart aborts those that are under way. */
export function toolServer({ bus, config }: Core, workflow: Workflow, tools: AgentTool[]): WorkflowParts['serveTools'] {
  let turn = new AbortController();
  bus.subscribe((event) => {
    if (event.type !== 'restart' && (event.type !== 'turn-ended' || event.cause !== 'interrupt')) return;
    turn.abort();
    turn = new AbortController();
  });

  return async (request, response) => {
    workflow.connection.noteRequest();
    await (await import('../../agent/tools/mcp.js')).answerMcp(
      request,
      response,
      tools,
      config.settings.process,
      turn.signal,
    );
  };
}
