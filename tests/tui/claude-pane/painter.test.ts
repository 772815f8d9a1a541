import { expect, onTestFinished, test, vi } from 'vitest';
import { ClaudeScreen } from '../../../supervisor/claude/terminal/screen.js';
import { Painter } from '../../../tui/claude-pane/painter.js';
import { RequestedModes } from '../../../tui/claude-pane/requested-modes.js';
import { Selection } from '../../../tui/claude-pane/selection.js';
import { layOut } from '../../../tui/host/layout.js';

test('a frame is never painted in halves', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const layout = layOut({ cols: 120, rows: 30 }, true);
  const pane = new ClaudeScreen(layout.pane, 0, () => {});
  let painted = '';
  const host = { isBehind: false, writeNow: (text) => (painted += text) };
  const painter = new Painter(
    host,
    { screen: pane, selection: new Selection(pane.grid), requested: new RequestedModes(pane.grid) },
    layout,
    '256',
  );
  painter.start();
  painter.relayOut(layout);
  vi.advanceTimersByTime(100);
  pane.write(Buffer.from('\x1b[?2026hwhole\x1b[?2026l\x1b[?2026h\r\x1b[Kfirst'), painter.request);
  vi.advanceTimersByTime(200);
  expect([painted.includes('whole'), painted.includes('first')]).toEqual([true, false]);
  pane.write(Buffer.from('-second\x1b[?2026l'), painter.request);
  expect(painted).toContain('first-second');
});
