import type { Size } from '../../state/screen/size.js';

export const SMALLEST: Size = { cols: 20, rows: 5 };
const FOLD_BELOW = 80;
const SIDE = { narrowest: 24, widest: 40 };

export interface Layout {
  window: Size;
  /** Claude's part, at the top left. The footer is the row below it. */
  pane: Size;
  /** With its border. Zero when the side panes are folded into the footer. */
  sideCols: number;
}

export function layOut(window: Size, showsSide: boolean): Layout {
  const hasRoom = window.cols >= FOLD_BELOW && window.rows >= 10;
  const sideCols =
    showsSide && hasRoom ? Math.min(SIDE.widest, Math.max(SIDE.narrowest, Math.round(window.cols * 0.28))) : 0;
  const pane = {
    cols: Math.max(SMALLEST.cols, window.cols - sideCols),
    rows: Math.max(SMALLEST.rows, window.rows) - 1,
  };
  return { window, pane, sideCols };
}
