import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Checkpointer } from '../checkpoints/checkpointer.js';
import { Aside } from '../landing/aside.js';
import { Lessons } from '../learning/lessons.js';
import { Prover } from '../proof/prover.js';
import { type ReviewerSetup, Reviewers } from '../review/reviewers.js';
import type { Session } from '../session/session.js';
import { memoryTools } from '../tools/memory-tools.js';
import { messageTool } from '../tools/message-tool.js';
import { planTools } from '../tools/plan-tools.js';
import { taskTools } from '../tools/task-tools.js';
import { toolMaker } from '../tools/tool.js';
import { Mailbox } from '../workspace/mailbox.js';
import { Driver } from './driver.js';
import { Moves } from './moves.js';
import { followNativeTasks } from './native-tasks.js';
import { Observer } from './observer.js';

export interface Workflow {
  driver: Driver;
  observer: Observer;
  moves: Moves;
  aside: Aside;
  lessons: Lessons;
  serveTools(request: IncomingMessage, response: ServerResponse): Promise<void>;
}

/** Wires together the workflow of one session. */
export function startWorkflow(session: Session, checkpointer: Checkpointer, setup: ReviewerSetup): Workflow {
  const driver = new Driver(session);
  const prover = new Prover(session, checkpointer, setup.childEnv);
  const reviewers = new Reviewers(session, setup);
  const observer = new Observer(driver, prover);
  const parts = { session, checkpointer, prover, reviewers, driver };
  const aside = new Aside(session, checkpointer);
  const moves = new Moves(parts, aside);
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
      await (await import('../tools/mcp.js')).answerMcp(request, response, tools, turn.signal);
    },
  };
}
