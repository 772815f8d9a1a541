import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Environment } from '../../state/project/locate.js';
import type { Checkpointer } from '../checkpoints/checkpointer.js';
import { Aside } from '../landing/aside.js';
import type { Session } from '../session/session.js';
import { Driver } from './driver.js';
import { Moves } from './moves.js';
import { Observer } from './observer.js';
import { Prover } from './prover.js';
import { agentTools } from './tools.js';

export interface Workflow {
  driver: Driver;
  observer: Observer;
  moves: Moves;
  aside: Aside;
  serveTools(request: IncomingMessage, response: ServerResponse): Promise<void>;
}

/** Wires together the workflow of one session. */
export function startWorkflow(session: Session, checkpointer: Checkpointer, env: Environment): Workflow {
  const driver = new Driver(session);
  const prover = new Prover(session, checkpointer, env);
  const observer = new Observer(driver, prover);
  const aside = new Aside(session, checkpointer);
  const moves = new Moves(driver, prover, checkpointer.history.shadow, aside);
  const tools = agentTools(observer, moves);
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
    async serveTools(request, response) {
      driver.hasTools = true;
      await (await import('./mcp.js')).answerMcp(request, response, tools, turn.signal);
    },
  };
}
