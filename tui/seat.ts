import type { PromptChannel } from '../supervisor/claude/process.js';
import {
  boxOn,
  permissionModeOn,
  saysSignInFailed,
  saysWorking,
  showsLimitMenu,
  showsMenu,
  showsQueuedPrompt,
} from '../supervisor/claude/terminal/screen-text.js';
import type { Station } from './station.js';

/** A key's echo may not be on screen yet, and a person who is typing has more to type. */
const TYPING_MS = 500;
const compact = (text: string): string => text.replace(/\s+/g, '');

/** The person's place at claude's prompt box, as the supervisor borrows it. */
export class TerminalSeat implements PromptChannel {
  private typedAt = Number.NEGATIVE_INFINITY;
  private sent = '';

  constructor(private readonly station: Station) {}

  noteTyping(): void {
    this.typedAt = performance.now();
  }

  obstacle(): string | undefined {
    const { pane } = this.station;
    const draft = this.draft();
    if (pane.isLentOut || (draft && !this.isOwn(draft)) || performance.now() - this.typedAt < TYPING_MS)
      return 'your draft';
    if (draft === undefined || !this.hasFocus()) return "claude's prompt box";
    return showsQueuedPrompt(pane.grid.rows()) ? 'your queued prompt' : undefined;
  }

  isAtPrompt(): boolean {
    const { pane, supervisor } = this.station;
    const { status, gates } = supervisor.session.state;
    return (
      status === 'idle' &&
      gates === 'on' &&
      pane.grid.terminal.modes.bracketedPasteMode &&
      !saysWorking(pane.grid.rows())
    );
  }

  permissionMode(): string | undefined {
    return permissionModeOn(this.station.pane.grid.rows());
  }

  /** Claude puts a prompt back in the box when it is interrupted early, so one of wogi's may be there already. */
  send(prompt: string): void {
    const clearing = this.draft() ? '\x03' : '';
    // Anything longer would reach the model marked as pasted.
    this.sent = prompt.replace(/[\s\x00-\x1f\x7f]+/g, ' ').slice(0, 790);
    this.station.supervisor.wogiSubmitted(this.sent);
    this.station.send(Buffer.from(`${clearing}\x1b[200~${this.sent}\x1b[201~\r`).toString('latin1'));
  }

  terminate(): void {
    this.station.child.terminate();
  }

  /** What only the screen tells of an unattended run's troubles. */
  look(): void {
    const { pane, supervisor } = this.station;
    if (!supervisor.session.isUnattended) return;
    const rows = pane.grid.rows();
    if (saysSignInFailed(rows)) supervisor.autopilot.run?.fail('The sign-in failed: the API answers 401.');
    else if (showsLimitMenu(rows)) this.station.send('\x1b');
  }

  /** A menu can be open above an empty box, and would take the keys. Claude parks the cursor where they go. */
  hasFocus(): boolean {
    const { grid } = this.station.pane;
    const rows = grid.rows();
    const box = boxOn(rows);
    return box !== undefined && grid.cursor.y >= box.row && grid.cursor.y < box.row + box.height && !showsMenu(rows);
  }

  private isOwn(draft: string): boolean {
    return compact(draft) === compact(this.sent);
  }

  /** A hint or a suggestion in the box is dim, and is no draft. */
  private draft(): string | undefined {
    const { grid } = this.station.pane;
    const box = boxOn(grid.rows());
    const line = box && grid.terminal.buffer.active.getLine(grid.history + box.row);
    return line && box.text && !box.text.startsWith('!') && (line.getCell(3)?.isDim() || line.getCell(2)?.isDim())
      ? ''
      : box?.text;
  }
}
