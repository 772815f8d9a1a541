import type { UserConfig } from '../../state/config/user-config.js';
import type { Project } from '../../state/project/project.js';
import type { StampedEvent } from '../../state/session/events.js';
import type { SessionState } from '../../state/session/session-state.js';
import type { CommandOf, CommandType, Reply } from './commands.js';
import type { Terminal } from './terminal.js';

/** One session at one moment: the person's own claude, or a worker's. */
export interface SessionSnapshot {
  id: string;
  /** A worker's name. */
  worker?: string;
  state: SessionState;
  project: Project;
  notify: UserConfig['notify'];
  grantSeconds: number;
  /** What is wrong with the config, or is turned off in it. */
  warnings: string[];
}

/** How a user interface reaches the supervisor. It knows nothing else of it. */
export interface Client {
  /** Without `session`, the command is for the person's own. A refusal is a `UserError`. */
  send<Type extends CommandType>(command: CommandOf<Type>, session?: string): Promise<Reply<Type>>;
  snapshot(session?: string): SessionSnapshot;
  /** The person's own session, and then each worker's that has a terminal. */
  terminals(): readonly [Terminal, ...Terminal[]];
  watch(watcher: Partial<Watcher>): void;
}

export interface Watcher {
  /** An event of any session. Snapshots include it already. */
  event(event: StampedEvent): void;
  /** Comes before any output of that terminal. */
  terminalOpened(terminal: Terminal): void;
  terminalClosed(terminal: Terminal): void;
}
