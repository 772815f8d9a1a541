import type { Settings } from '../../gates/facts/settings.js';
import { UserError } from '../../state/errors.js';
import { refuseForeignConfig } from '../../state/project/foreign-config.js';
import { detectMode } from '../../state/project/mode.js';
import type { Project } from '../../state/project/project.js';
import { SESSION_VARIABLE } from '../../state/session/session-variable.js';
import { readLedger } from '../../state/tasks/ledger.js';
import { clockTime } from '../../state/text/phrases.js';
import { isStopped, NOT_A_PERSON, runsUnderClaude } from '../../supervisor/platform/processes.js';
import { allSessions, type Registration, runningSessions } from '../../supervisor/platform/running-sessions.js';
import type { Settlement } from '../../supervisor/protocol/decisions.js';
import type { Status } from '../../supervisor/protocol/status.js';
import { NoAnswer, sendCommand } from '../../supervisor/server/session/control-socket.js';
import { settle } from '../../supervisor/tasks/approvals/settle.js';
import { TaskStore } from '../../supervisor/tasks/task-store.js';

export const askStatus = ({ socket }: Registration): Promise<Status> => sendCommand(socket, { type: 'status' });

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

/** From inside claude's sandbox no running wogi can be seen, so the marks of both decide. */
const isInSandbox = (): boolean => Boolean(process.env.SANDBOX_RUNTIME && process.env[SESSION_VARIABLE]);

export const isPerson = async (project: Project): Promise<boolean> =>
  !isInSandbox() && !(await runsUnderClaude(process.pid, allSessions(project)));

/** Refuses a command that runs under claude. One that changes stored state has no running wogi to check that for it. */
export async function requirePerson(project: Project): Promise<void> {
  if (!(await isPerson(project))) throw new UserError(NOT_A_PERSON, 1);
}

/** In a project that another framework drives, wogi writes none of the shared files. */
export function requireOwnProject(project: Project): void {
  refuseForeignConfig(project);
  const { name, framework } = detectMode(project);
  if (name === 'follow')
    throw new UserError(
      `${framework} drives this project, and wogi writes none of its files.\nRun "wogi init" to take over.`,
    );
}

/**
 * Gives a person's decision to a wogi that runs in the project, so that it takes effect at once. With none to take it,
 * the command changes the stored state itself.
 */
export async function sendSettlement(project: Project, settings: Settings, settlement: Settlement): Promise<string> {
  const owner = readLedger(project).tasks[settlement.id]?.owner;
  const sessions = runningSessions(project);
  const session = sessions.find(({ id }) => id === owner) ?? sessions.at(-1);
  try {
    if (session && !(await isStopped(session.pid)))
      return await sendCommand(session.socket, { ...settlement, type: 'settle' });
  } catch (error) {
    if (!(error instanceof NoAnswer)) throw error;
  }
  return settle({ project, config: { settings }, tasks: new TaskStore(project) }, settlement);
}
