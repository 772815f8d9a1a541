import { UserError } from '../../state/errors.js';
import { detectMode } from '../../state/project/mode.js';
import type { Project } from '../../state/project/project.js';
import { clockTime } from '../../state/text/phrases.js';
import { NOT_A_PERSON, runsUnderClaude } from '../../supervisor/platform/processes.js';
import { allSessions, type Registration, runningSessions } from '../../supervisor/platform/running-sessions.js';
import { type Status, statusSchema } from '../../supervisor/protocol/status.js';
import { sendCommand } from '../../supervisor/server/control-socket.js';

export const askStatus = ({ socket }: Registration): Promise<Status> =>
  sendCommand(socket, { type: 'status' }, statusSchema);

/** The wogi that a decision is for. Undefined if none is running in the project. */
export function chooseSession(project: Project, id: string | undefined): Registration | undefined {
  const sessions = runningSessions(project);
  // A worker runs in a folder of its own, and is named by its whole id.
  const named = allSessions(project).find((session) => session.id === id);
  if (named) return named;
  const chosen =
    id === undefined ? sessions : sessions.filter((session) => session.id.startsWith(id) || String(session.pid) === id);
  if (chosen.length === 1 || (id === undefined && chosen.length === 0)) return chosen[0];
  const known =
    sessions.map((session) => `${session.id} (pid ${session.pid}, since ${clockTime(session.startedAt)})`).join(', ') ||
    'none';
  const cause =
    chosen.length === 0
      ? `No wogi ${id} is running here.`
      : `${chosen.length} wogis are running here; choose one with --session.`;
  throw new UserError(`${cause}\nRunning: ${known}`);
}

/** Stored state is changed without a running wogi to ask, so the command checks itself too. */
export function requirePerson(project: Project): void {
  if (runsUnderClaude(process.pid, allSessions(project))) throw new UserError(NOT_A_PERSON, 1);
}

/** In a project that another framework drives, wogi writes none of the shared files. */
export function requireOwnProject(project: Project): void {
  const { name, framework } = detectMode(project);
  if (name === 'follow')
    throw new UserError(
      `${framework} drives this project, and wogi writes none of its files.\nRun "wogi init" to take over.`,
    );
}
