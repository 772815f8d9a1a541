import type { Environment } from '../../state/project/project.js';
import { oneLine } from '../../state/text/printable.js';
import type { Client } from '../../supervisor/protocol/client.js';
import type { Terminal } from '../../supervisor/protocol/terminal.js';
import type { Host } from '../host/host.js';
import { ALL_MODES, leaveScreen, PLAIN_MODES, switchModes } from '../host/modes.js';
import type { Token } from '../input/decoder.js';
import type { Key } from '../input/keys.js';

/** What a view works with. */
export interface ViewHost {
  readonly client: Client;
  readonly host: Host;
  readonly env: Environment;
  /** The terminal in the main pane: the person's own claude's, or a worker's. */
  readonly shown: Terminal;
  show(terminal: Terminal): void;
  /** Passes the person's input on to claude. */
  forward(token: Token, key: Key | undefined): void;
  /** Sends bytes that nobody typed, in order with those that somebody did. */
  send(bytes: string): void;
  suspend(): void;
}

/** How claude is shown in the terminal: beside wogi's panes, or plainly. */
export interface View {
  enter(): Promise<void>;
  /** Returns what sets the terminal back. */
  leave(): string;
  /** What stays in the terminal after claude has ended. */
  exitText(): string;
  input(token: Token, key: Key | undefined): void;
  resize(): void;
}

/** What sets the terminal back when wogi is killed, and its state is not known. */
export function emergencyReset(isPlain: boolean, env: Environment): string {
  if (!isPlain) return `\x18${leaveScreen(ALL_MODES)}`;
  return env.TERM === 'dumb' ? '' : `${switchModes(ALL_MODES, PLAIN_MODES)}\x1b[?25h`;
}

/** `words` are claude's own arguments for resuming, which may also name a worktree. It gives none after a crash. */
export function resumeAdvice(client: Client, words: string | undefined): string {
  const { conversation, isResumable, isInBackground } = client.snapshot().state;
  if (conversation && isInBackground) {
    const id = oneLine(conversation);
    return `\r\nThis conversation is in claude's background daemon, where its calls are blocked without wogi. Resume it with:\r\nwogi stop ${id.slice(0, 8)}; wogi --resume ${id}\r\n`;
  }
  const args = words ?? (conversation && isResumable ? `--resume ${conversation}` : undefined);
  return args ? `\r\nResume this conversation with:\r\nwogi ${oneLine(args)}\r\n` : '';
}
