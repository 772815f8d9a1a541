import { oneLine } from '../../state/text/printable.js';
import type { Launch } from '../../supervisor/claude/launch/launch.js';
import type { Supervisor } from '../../supervisor/server/supervisor.js';
import type { Host } from '../host/host.js';
import type { Token } from '../input/decoder.js';
import type { Key } from '../input/keys.js';
import type { Station } from '../station.js';

/** What a face works with. */
export interface Stage {
  launch: Launch;
  host: Host;
  /** The person's own claude with its supervisor, all claudes, and the one in the main pane. */
  readonly lead: Station;
  readonly supervisor: Supervisor;
  readonly stations: readonly Station[];
  readonly shown: Station;
  show(station: Station): void;
  /** Passes the person's input on to claude. */
  forward(token: Token, key: Key | undefined): void;
  /** Sends bytes that nobody typed, in their turn among those that somebody did. */
  send(bytes: string): void;
  suspend(): void;
  quit(): void;
}

/** How claude is shown in the terminal: beside wogi's panes, or plainly. */
export interface Face {
  enter(): void;
  /** Returns what sets the terminal back. */
  leave(): string;
  /** The same, for when wogi is killed and its state is not known. */
  readonly emergencyReset: string;
  /** What stays in the terminal after claude has ended. */
  lastWords(): string;
  /** Makes room for the next claude. */
  clear(station: Station): void;
  output(data: Buffer, station: Station): void;
  input(token: Token, key: Key | undefined): void;
  resize(): void;
}

/** `words` are claude's own arguments for resuming, which may also name a worktree. It gives none after a crash. */
export function resumeAdvice({ supervisor }: Stage, words: string | undefined): string {
  const { conversation, isResumable, isInBackground } = supervisor.session.state;
  if (conversation && isInBackground) {
    const id = oneLine(conversation);
    return `\r\nThis conversation is in claude's background daemon, where its calls are blocked without wogi. Resume it with:\r\nwogi stop ${id.slice(0, 8)}; wogi --resume ${id}\r\n`;
  }
  const args = words ?? (conversation && isResumable ? `--resume ${conversation}` : undefined);
  return args ? `\r\nResume this conversation with:\r\nwogi ${oneLine(args)}\r\n` : '';
}
