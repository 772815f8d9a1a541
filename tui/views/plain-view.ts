import { warningsOf } from '../../gates/catalogue.js';
import { describeEvent } from '../../state/session/describe-event.js';
import { oneLine } from '../../state/text/printable.js';
import { RequestedModes } from '../claude-pane/requested-modes.js';
import { callForAttention } from '../host/attention.js';
import { ALL_MODES, PLAIN_MODES, switchModes } from '../host/modes.js';
import type { Token } from '../input/decoder.js';
import type { Key } from '../input/keys.js';
import { type Face, resumeAdvice, type Stage } from './view.js';

/** For screen readers and dumb terminals: every byte goes through untouched, both ways, and the gates stay on. */
export class PlainView implements Face {
  readonly emergencyReset: string;
  private readonly modes: RequestedModes;

  constructor(private readonly stage: Stage) {
    const {
      host,
      supervisor,
      launch,
      lead: { pane },
    } = stage;
    this.modes = new RequestedModes(pane.grid);
    this.emergencyReset = launch.env.TERM === 'dumb' ? '' : `${switchModes(ALL_MODES, PLAIN_MODES)}\x1b[?25h`;
    supervisor.session.subscribe(
      callForAttention(
        (sequence) => host.write(sequence),
        () => supervisor.session.settings.user.notify,
      ),
    );
    for (const warning of warningsOf(supervisor.session.settings)) host.write(`wogi: ${oneLine(warning)}\r\n`);
    supervisor.session.subscribe((event) => {
      if (event.type === 'gates-off') host.write(`\r\nwogi: GATES OFF: ${oneLine(event.cause)}\r\n`);
      const words = /^(run-|restart$)/.test(event.type) && describeEvent(event);
      if (words) host.write(`\r\nwogi: ${oneLine(words)}\r\n`);
    });
  }

  enter(): void {
    this.stage.host.takeOver(true);
    this.resize();
  }

  /** Nothing, unless claude died before it could set its own modes back. */
  leave(): string {
    const { grid } = this.stage.lead.pane;
    const mouse = grid.terminal.modes.mouseTrackingMode === 'none' ? 'off' : 'any';
    return `${switchModes({ ...this.modes.current, mouse }, PLAIN_MODES)}${this.stage.lead.pane.isInline ? '' : '\x1b[?1049l'}${grid.cursor.isVisible ? '' : '\x1b[?25h'}`;
  }

  lastWords(): string {
    return resumeAdvice(this.stage, undefined);
  }

  clear(): void {
    this.stage.host.write(`${this.leave()}\r\n`);
    this.stage.lead.pane.clear();
  }

  output(data: Buffer): void {
    this.stage.host.write(data);
    this.stage.lead.pane.write(data, () => {});
  }

  input(token: Token, key: Key | undefined): void {
    this.stage.forward(token, key);
  }

  resize(): void {
    const {
      host,
      lead: { child, pane },
    } = this.stage;
    pane.grid.terminal.resize(host.size.cols, host.size.rows);
    child.resize(host.size);
  }
}
