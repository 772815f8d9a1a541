import type { Consent } from '../../../state/config/consents.js';
import type { EventBus } from '../../platform/event-bus.js';
import { recogniseDialog } from './dialog-rules.js';
import { draftOn } from './screen-text.js';

export interface DialogTerminal {
  /** The screen's rows, after the last few that have scrolled off it. The same array comes back while nothing has changed. */
  dialogRows(): string[];
  write(keys: string): void;
}

const POLL_MS = 50;
/** A new dialog drops keys for up to 400 ms. */
const ARMING_MS = 450;
/** The highlight must have stood this long on the wanted label. */
const STEADY_MS = 100;
/** Long enough that a key which is only slow does not get a second one, which the next dialog would receive. */
const RETRY_MS = { arrow: 1000, enter: 4000 };
const MAX_KEYS = 12;

/** Answers claude's start-up dialogs. It stops for good once the conversation shows, so no reply can pass for one. */
export class DialogAnswerer {
  private lastRows: string[] | undefined;
  private readonly timer: NodeJS.Timeout;
  private current: { id: string; distance: number; notBefore: number; keys: number; isAnswered: boolean } | undefined;

  constructor(
    private readonly bus: EventBus,
    private readonly terminal: DialogTerminal,
    private readonly accepted: readonly Consent[],
    private readonly onPrompt: () => void,
  ) {
    this.timer = setInterval(() => this.look(Date.now()), POLL_MS).unref();
    bus.subscribe(({ type }) => {
      if (type === 'prompt' || type === 'tool-started') this.stop();
    });
  }

  stop(): void {
    clearInterval(this.timer);
    this.showWaiting(undefined);
  }

  private look(now: number): void {
    const rows = this.terminal.dialogRows();
    if (rows === this.lastRows && !this.current) return;
    this.lastRows = rows;
    if (draftOn(rows) !== undefined) {
      this.stop();
      this.onPrompt();
      return;
    }
    const seen = recogniseDialog(rows);
    const isRefused = seen?.rule.consent !== undefined && !this.accepted.includes(seen.rule.consent);
    this.showWaiting(isRefused ? seen.rule : undefined);
    if (!seen || isRefused) {
      this.current = undefined;
      return;
    }
    const { rule, label, distance } = seen;
    if (this.current?.id !== rule.id)
      this.current = { id: rule.id, distance, notBefore: now + ARMING_MS, keys: 0, isAnswered: false };
    const { current } = this;
    if (distance !== current.distance) Object.assign(current, { distance, notBefore: now + STEADY_MS });
    if (now < current.notBefore || current.keys++ >= MAX_KEYS) return;
    current.notBefore = now + (distance === 0 ? RETRY_MS.enter : RETRY_MS.arrow);
    this.terminal.write(distance === 0 ? '\r' : distance > 0 ? '\x1b[B' : '\x1b[A');
    if (distance === 0 && !current.isAnswered)
      this.bus.emit({ type: 'dialog-answered', dialog: rule.id, answer: label });
    current.isAnswered ||= distance === 0;
  }

  private showWaiting(rule: { id: string; consent?: Consent } | undefined): void {
    if (this.bus.state.dialog?.dialog !== rule?.id)
      this.bus.emit({ type: 'dialog-waiting', dialog: rule?.id, accept: rule?.consent });
  }
}
