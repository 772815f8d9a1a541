import type { Grid } from '../../state/screen/grid.js';
import type { Size } from '../../state/screen/size.js';

/** The code of the sequence by which claude asks whether to report its state, and then reports it. */
export const STATUS_OSC = 7501;

/** Claude's screen, for a client to paint. */
export interface Screen {
  readonly grid: Grid;
  /** When the synchronized frame that is being drawn began. */
  readonly frameBegan: number | undefined;
  /** Whether claude has finished a frame yet. */
  readonly hasDrawn: boolean;
  /** False while claude uses its full-screen renderer. */
  readonly isInline: boolean;
  /** Whether an editor, or another program that claude started, has the screen. */
  readonly showsOtherProgram: boolean;
  /** Whether claude has said that it is suspended, and waits to be continued. */
  readonly isSuspended: boolean;
  /** Where claude's advice on resuming begins among these rows, or -1. */
  findResumeAdvice(rows: readonly string[]): number;
}

export interface TerminalListener {
  /** Claude's bytes, before they reach the screen. */
  output(data: Buffer): void;
  /** The screen has changed. It may stand between two frames now, even if the output goes on with the next. */
  changed(): void;
  /** One claude has ended, and its screen is about to be cleared for the next. */
  clearing(): void;
}

/** One session's pseudo-terminal. It outlasts the restarts of its claude. */
export interface Terminal {
  readonly session: string;
  readonly screen: Screen;
  listen(listener: Partial<TerminalListener>): void;
  /** One character for each byte. */
  write(bytes: string): void;
  /** Says that the person has pressed a key or pasted. `line` is what their keys spelled, if this one sends it. */
  noteInput(input: { key?: string; line?: string }): void;
  resize(size: Size): void;
  suspend(): void;
  resume(): void;
}
