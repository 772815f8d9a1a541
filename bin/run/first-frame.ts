import type { PtyChild } from '../../supervisor/claude/terminal/pty.js';
import { ENTER_SCREEN } from '../../tui/host/modes.js';

const PATIENCE_MS = 600;
const FRAME = /\x1b\[\?2026h[\s\S]*?\x1b\[\?2026l/;
/** All but colours, erasing and moves of the cursor. These take effect later, once, through the pane. */
const NOT_DRAWING = /\x1b(?!\[[\d;]*[mA-HJK])(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|.)|\x07/g;

/**
 * Shows claude's first frame as it comes, before the compositor is loaded: on two cores, loading it any sooner slows
 * claude by as much as it takes. Keys wait in the terminal meanwhile. Returns whether the screen has been entered.
 */
export function showFirstFrame(child: PtyChild): Promise<boolean> {
  return new Promise((resolve) => {
    const finish = (frame?: string): void => {
      clearTimeout(timer);
      child.peek(undefined);
      // A signal that comes before the real handlers are in place must not end wogi on the alternate screen.
      if (frame) process.once('SIGTERM', () => child.terminate());
      if (frame) process.stdout.write(`${ENTER_SCREEN}\x1b[?25l\x1b[H\x1b[2J${frame.replace(NOT_DRAWING, '')}\x1b[m`);
      resolve(frame !== undefined);
    };
    const timer = setTimeout(finish, PATIENCE_MS);
    void child.exited.then(() => finish());
    child.peek((output) => {
      const frame = FRAME.exec(output.toString())?.[0];
      if (frame || output.length > 2 ** 16) finish(frame);
    });
  });
}
