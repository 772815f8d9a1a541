import type { IncomingMessage, ServerResponse } from 'node:http';
import { Mailbox } from '../agent/context/mailbox.js';
import { followNativeTasks } from '../agent/context/task-list.js';
import { WorkflowHooks } from '../agent/hooks/workflow-hooks.js';
import { memoryTools } from '../agent/tools/memory-tools.js';
import { messageTool } from '../agent/tools/message-tool.js';
import { planTools } from '../agent/tools/plan-tools.js';
import { taskTools } from '../agent/tools/task-tools.js';
import { toolMaker } from '../agent/tools/tool.js';
import { Lessons } from '../knowledge/lessons/lessons.js';
import { TaskStash } from '../landing/task-stash.js';
import type { Session } from '../platform/session.js';
import type { Checkpointer } from '../safety/checkpoints/checkpointer.js';
import { CurrentTask } from '../tasks/current-task.js';
import { TaskActions } from '../tasks/phases/task-actions.js';
import { Prover } from '../verify/checks/prover.js';
import { type ReviewerSetup, Reviewers } from '../verify/review/reviewers.js';

export interface Workflow {
  driver: CurrentTask;
  observer: WorkflowHooks;
  moves: TaskActions;
  aside: TaskStash;
  lessons: Lessons;
  serveTools(request: IncomingMessage, response: ServerResponse): Promise<void>;
}

/** Wires together the workflow of one session. */
export function startWorkflow(session: Session, checkpointer: Checkpointer, setup: ReviewerSetup): Workflow {
  const driver = new CurrentTask(session);
  const prover = new Prover(session, checkpointer, setup.childEnv);
  const reviewers = new Reviewers(session, setup);
  const observer = new WorkflowHooks(driver, prover);
  const parts = { session, checkpointer, prover, reviewers, driver };
  const aside = new TaskStash(session, checkpointer);
  const moves = new TaskActions(parts, aside);
  followNativeTasks(driver);
  const mailbox = Mailbox.of(session, setup.childEnv);
  const tool = toolMaker(driver);
  const tools = [
    ...taskTools(tool, observer, moves),
    ...memoryTools(tool, driver, parts),
    ...planTools(tool, driver, moves),
    ...(mailbox ? [messageTool(tool, mailbox)] : []),
  ];
  let turn = new AbortController();
  session.subscribe((event) => {
    if (event.type !== 'restart' && (event.type !== 'turn-ended' || event.cause !== 'interrupt')) return;
    turn.abort();
    turn = new AbortController();
  });
  return {
    driver,
    observer,
    moves,
    aside,
    lessons: new Lessons(session),
    async serveTools(request, response) {
      driver.hasTools = true;
      await (await import('../agent/tools/mcp.js')).answerMcp(request, response, tools, turn.signal);
    },
  };
}
