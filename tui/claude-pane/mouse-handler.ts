import type { Screen } from '../../supervisor/protocol/terminal.js';
import { encodeMouse, isLeftButton, isMotion, type MouseEvent, wheelStep } from '../input/mouse.js';
import type { Selection } from './selection.js';

const WHEEL_LINES = 3;

export interface PointerActions {
  send(bytes: string): void;
  /** A click has gone to claude, where it may choose something. */
  noteClick(): void;
  scroll(lines: number): void;
  copy(text: string): void;
  repaint(): void;
}

/** Gives the mouse to claude when it tracks it, and otherwise scrolls and selects. */
export class MouseHandler {
  /** A drag that began in the pane stays the pane's, wherever it goes. */
  private isHeld = false;

  constructor(
    private readonly screen: Screen,
    private readonly selection: Selection,
    private readonly actions: PointerActions,
  ) {}

  handle(reported: MouseEvent): void {
    const { grid } = this.screen;
    const { cols, rows, modes } = grid.terminal;
    const event = {
      ...reported,
      x: Math.max(0, Math.min(reported.x, cols - 1)),
      y: Math.max(0, Math.min(reported.y, rows - 1)),
    };
    const isInside = event.x === reported.x && event.y === reported.y;
    const wheel = wheelStep(event);
    if (!isInside && !wheel && !(this.isHeld && (isMotion(event) || event.isRelease))) return;
    if (!wheel && !isMotion(event)) this.isHeld = !event.isRelease;
    const tracking = modes.mouseTrackingMode;
    if (tracking !== 'none') {
      const isWanted = isMotion(event)
        ? tracking === 'any' || (tracking === 'drag' && this.isHeld)
        : !(event.isRelease && tracking === 'x10');
      if (isWanted) this.actions.send(encodeMouse(event, grid.usesSgrMouse));
      if (this.isHeld && !wheel && !isMotion(event)) this.actions.noteClick();
    } else if (wheel && this.screen.isInline) {
      this.actions.scroll(wheel * WHEEL_LINES);
    } else if (wheel) {
      // As terminals do for a pager on the alternate screen.
      this.actions.send(
        `\x1b${modes.applicationCursorKeysMode ? 'O' : '['}${wheel < 0 ? 'A' : 'B'}`.repeat(WHEEL_LINES),
      );
    } else if (isLeftButton(event)) {
      this.select(event, reported.y >= rows ? 1 : reported.y === 0 ? -1 : 0);
    }
  }

  private select(event: MouseEvent, edge: number): void {
    const { selection, actions } = this;
    if (event.isRelease) {
      const text = selection.text();
      if (text.trim()) actions.copy(text);
    } else if (isMotion(event)) {
      if (edge) actions.scroll(edge);
      selection.drag(event.x, event.y);
    } else {
      selection.press(event.x, event.y);
    }
    actions.repaint();
  }
}
