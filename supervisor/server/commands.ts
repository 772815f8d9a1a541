import { UserError } from '../../state/errors.js';
import type { HookParts } from '../agent/hooks/router.js';
import type { Launch } from '../claude/launch/launch.js';
import { NOT_A_PERSON, runsUnderClaude } from '../platform/processes.js';
import { allSessions, type Registration } from '../platform/running-sessions.js';
import type { Session } from '../platform/session.js';
import { statusOf } from '../protocol/status.js';
import { undoMessage } from '../safety/checkpoints/report-undo.js';
import type { Command } from './control-socket.js';

interface Obeying {
  session: Session;
  parts: HookParts;
  launch: Launch;
  registration: Registration;
}

/** Carries out what comes by the control socket. Anyone may ask for the status; the rest takes a person. */
export function obey(
  command: Command,
  caller: number | undefined,
  { session, parts, launch, registration }: Obeying,
): unknown {
  if (command.type === 'status') return statusOf(session);
  if (caller === undefined || runsUnderClaude(caller, [registration, ...allSessions(session.project)])) {
    session.notice('warn', 'protected-state', 'A process under claude tried to make a decision. It was refused.');
    throw new UserError(NOT_A_PERSON);
  }
  if (command.type === 'start-task') {
    if (!parts.workflow) throw new UserError('That wogi was started before the workflow was on. Start it again.');
    parts.workflow.driver.start(command.id);
    return session.tell(`The person has started ${command.id}. Work on that now.`);
  }
  if (command.type === 'decide') return parts.decisions.decide(command.decision, 'command');
  if (command.type === 'undone') return undone(session, parts, command.files);
  if (launch.face === 'print') throw new UserError('That wogi runs with -p, which has no autonomous mode.');
  return parts.autopilot[command.type]('command');
}

export function undone(session: Session, { guard }: HookParts, files: readonly string[]): void {
  guard.acceptAll();
  session.tell(undoMessage(files));
}
