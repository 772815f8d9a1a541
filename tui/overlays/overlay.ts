import type { Client } from '../../supervisor/protocol/client.js';
import type { Bindings } from '../input/key-table.js';
import { type Line, paragraph, spread } from '../panes/lines.js';

export interface Overlay {
  title: string;
  /** The keys that it takes, besides Esc. */
  hint(): string;
  /** Text above the list. */
  body(width: number): Line[];
  /** One line for each item that the cursor can be on. */
  items?(width: number): Line[];
  /** More about the item that the cursor is on, under the list. */
  detail?(cursor: number, width: number): Line[];
  /** It was not asked for, and so does not take the keyboard. */
  isPassive?: boolean;
  /** Where the cursor starts. */
  start?: number;
  /** Takes typed or pasted text, if it has a field. */
  type?(text: string): void;
  key?(name: string, cursor: number): 'close' | undefined;
}

export interface OverlayHost {
  readonly client: Client;
  /** The session that is in the main pane. */
  readonly session: string;
  readonly bindings: Bindings;
  open(overlay: Overlay): void;
  /** Opens it once it is ready. Keys wait meanwhile. */
  load(overlay: Promise<Overlay>): void;
  /** Shows a command's reply, or its refusal, in the footer. */
  report(reply: Promise<string>): void;
  say(text: string): void;
  refresh(): void;
}

/** Gives any overlay its title, scrolling, cursor and closing keys. */
export class OverlayWindow {
  private cursor: number;
  private top = 0;
  private page = 1;
  private itemCount = 0;

  constructor(private readonly overlay: Overlay) {
    this.cursor = overlay.start ?? 0;
  }

  get isPassive(): boolean {
    return this.overlay.isPassive === true;
  }

  type(text: string): boolean {
    this.overlay.type?.(text);
    return this.overlay.type !== undefined;
  }

  key(name: string): 'close' | undefined {
    if ((name === 'space' || [...name].length === 1) && this.type(name === 'space' ? ' ' : name)) return undefined;
    if (name === 'escape' || name === 'q' || name === 'ctrl+c') return 'close';
    const step = { up: -1, k: -1, down: 1, j: 1, pageup: -this.page, pagedown: this.page, home: -1e9, end: 1e9 }[name];
    this.itemCount = this.overlay.items?.(40).length ?? 0;
    if (step === undefined)
      return this.overlay.key
        ? this.overlay.key(name.toLowerCase(), this.cursor)
        : name === 'enter'
          ? 'close'
          : undefined;
    if (this.itemCount > 0) this.cursor = Math.max(0, Math.min(this.itemCount - 1, this.cursor + step));
    else this.top = Math.max(0, this.top + step);
    return undefined;
  }

  lines(width: number, rows: number): Line[] {
    const { overlay } = this;
    const gap: Line[] = rows >= 12 ? [[]] : [];
    const body = overlay.body(width);
    const items = (overlay.items?.(width - 2) ?? []).map(
      (line, index): Line => [index === this.cursor ? ['❯ ', 'busy'] : ['  '], ...line],
    );
    const all = [...body, ...items];
    const detail = overlay.detail ? [[], ...overlay.detail(this.cursor, width)].slice(0, Math.floor(rows / 2)) : [];
    this.page = Math.max(1, rows - 2 - 2 * gap.length - detail.length);
    if (items.length > 0) {
      const row = body.length + this.cursor;
      this.top = Math.max(row - this.page + 1, Math.min(this.top, this.cursor === 0 ? 0 : row));
    }
    this.top = Math.max(0, Math.min(this.top, all.length - this.page));
    const shown = all.slice(this.top, this.top + this.page);
    const place: Line =
      shown.length < all.length ? [[`↑↓ ${this.top + 1}–${this.top + shown.length} of ${all.length}`, 'quiet']] : [];
    const hint = [overlay.hint(), 'Esc close'].filter(Boolean).join(' · ');
    return [spread([[overlay.title, 'strong']], place, width), ...gap, ...shown, ...detail, ...gap, [[hint, 'quiet']]];
  }
}

export const confirmation = (title: string, text: string[], verb: string, confirm: () => void): Overlay => ({
  title,
  hint: () => `Enter ${verb}`,
  body: (width) => text.flatMap((part) => paragraph(part, width)),
  key(name) {
    if (name === 'enter' || name === 'y') confirm();
    return ['enter', 'y', 'n'].includes(name) ? 'close' : undefined;
  },
});
