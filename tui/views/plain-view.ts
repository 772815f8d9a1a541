import { describeEvent } from '../../state/session/describe-event.js';
import { workflowOffIn } from '../../state/session/workflow-off.js';
import { oneLine } from '../../state/text/printable.js';
import { RequestedModes } from '../claude-pane/requested-modes.js';
import { callForAttention } from '../host/attention.js';
import { PLAIN_MODES, switchModes } from '../host/modes.js';
import type { Token } from '../input/decoder.js';
import type { Key } from '../input/keys.js';
import type { View, ViewHost } from './view.js';
import { resumeAdvice } from './view.js';

/** For screen readers and dumb terminals: every byte goes through untouched, both ways, and the gates stay on. */
export class PlainView implements View {
  private readonly modes: RequestedModes;

  constructor(private readonly app: ViewHost) {
    const { host, client, shown } = app;
    this.modes = new RequestedModes(shown.screen.grid);
    shown.listen({ output: (data) => host.write(data), clearing: () => host.write(`${this.leave()}\r\n`) });
    callForAttention(client, (sequence) => host.write(sequence));

    for (const warning of client.snapshot().warnings) host.write(`wogi: ${oneLine(warning)}\r\n`);
    client.watch({
      event(event) {
        if (event.type === 'gates-off') host.write(`\r\nwogi: GATES OFF: ${oneLine(event.cause)}\r\n`);
        const words = /^(run-|restart$)/.test(event.type) ? describeEvent(event) : workflowOffIn(event);
        if (words) host.write(`\r\nwogi: ${oneLine(words)}\r\n`);
      },
    });
  }

  async enter(): Promise<void> {
    await this.app.host.enterRawMode(true);
    this.resize();
  }

  /** Nothing, unless claude died before it could set its own modes back. */
  leave(): string {
    const { grid, isInline } = this.app.shown.screen;
    const mouse = grid.terminal.modes.mouseTrackingMode === 'none' ? 'off' : 'any';
    return [
      switchModes({ ...this.modes.current, mouse }, PLAIN_MODES),
      isInline ? '' : '\x1b[?1049l',
      grid.cursor.isVisible ? '' : '\x1b[?25h',
    ].join('');
  }

  exitText(): string {
    return resumeAdvice(this.app.client, undefined);
  }

  input(token: Token, key: Key | undefined): void {
    this.app.forward(token, key);
  }

  resize(): void {
    this.app.shown.resize(this.app.host.size);
  }
}
