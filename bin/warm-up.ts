import { locateProject } from '../state/project/locate.js';
import { ClaudeScreen } from '../supervisor/claude/terminal/screen.js';
import { loadSettings } from '../supervisor/platform/load-settings.js';
import { Compositor } from '../tui/host/compositor.js';
import './run/attach.js';

/** Runs what a launch will run, once, so that V8's code cache holds it compiled. It changes nothing. */
export async function warmUp(): Promise<void> {
  // These load when they are first used, since claude's first hook does not need them.
  await Promise.all([import('execa'), import('proper-lockfile')]);
  const nowhere = '/nonexistent';
  await loadSettings(locateProject(nowhere, { HOME: nowhere }));
  const size = { cols: 20, rows: 5 };
  const { grid } = new ClaudeScreen(size, 0, () => {});
  grid.write('\x1b7\x1b[r\x1b8\x1b[?2026h\x1b]0;title\x07\x1b[1;38;5;1m❯\x1b[3G\x1b[K\x1b[m\r\n\x1b[1A\x1b[?2026l');
  const compositor = new Compositor('256');
  compositor.reset(size);
  compositor.frame(
    { spans: (y) => [{ line: grid.line(y), from: 0, to: size.cols }], link: () => undefined, cursor: grid.cursor },
    0,
    size.rows,
  );
}
