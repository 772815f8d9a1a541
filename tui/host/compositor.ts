import type { CellLine, Link } from '../../state/screen/grid.js';
import type { Size } from '../../state/screen/size.js';
import type { ColourDepth } from './capabilities.js';
import { INVERSE, styleSequence } from './styles.js';

/** A stretch of a row, taken from the same columns of a line. Later ones cover earlier ones. */
export interface Span {
  line: CellLine | undefined;
  from: number;
  to: number;
  /** Columns to show as selected. */
  inverted?: [from: number, to: number];
}

export interface Scene {
  spans(row: number): Span[];
  link(id: number): Link | undefined;
  cursor: { x: number; y: number; isVisible: boolean };
}

/** A cell is four words: xterm's content, foreground and background, and the number of its link and underline. */
const WORDS = 4;
const CODE = 0x1fffff;
const COMBINED = 0x200000;
const WIDTH_SHIFT = 22;
const HAS_EXTENDED = 0x10000000;
const BLANK = 0x20 | (1 << WIDTH_SHIFT);
/** Erasing this many cells is shorter than writing them. */
const ERASE_RUN = 8;
const MAX_INTERNED = 20_000;

/** Keeps a copy of the host's screen, and works out the fewest bytes that turn it into the next scene. */
export class Compositor {
  private size: Size = { cols: 0, rows: 0 };
  private shown: Uint32Array[] = [];
  private next = new Uint32Array();
  private isBlank = true;
  private readonly clusters = new Interned<string>('');
  private readonly extras = new Interned<{ link: string; underline: number }>({ link: '', underline: 0 });
  private output = '';
  /** Where the host's cursor is. A negative column means that it is not known. */
  private x = -1;
  private y = -1;
  private pen = { foreground: 0, background: 0, extra: 0 };
  private isCursorVisible: boolean | undefined;

  constructor(private readonly depth: ColourDepth) {}

  /** Forgets what the host shows, so that the next frame clears it and paints everything. */
  reset(size: Size): void {
    this.size = size;
    this.next = new Uint32Array(size.cols * WORDS);
    for (let x = 0; x < size.cols; x++) this.next[x * WORDS] = BLANK;
    this.shown = Array.from({ length: size.rows }, () => this.next.slice());
    this.isBlank = true;
    this.isCursorVisible = undefined;
    this.x = -1;
    this.clusters.clear();
    this.extras.clear();
  }

  /** Only rows `first` to `last` are compared. */
  frame(scene: Scene, first: number, last: number): string {
    if (this.clusters.size + this.extras.size > MAX_INTERNED) this.reset(this.size);
    const [top, bottom] = this.isBlank ? [0, this.size.rows - 1] : [first, Math.min(last, this.size.rows - 1)];
    let rowsChanged = this.isBlank ? 2 : 0;
    this.output = this.isBlank ? '\x1b[m\x1b[2J' : '';
    this.isBlank = false;
    for (let y = top; y <= bottom; y++) {
      const length = this.output.length;
      const spans = scene.spans(y);
      for (const span of spans) this.copy(span, scene);
      this.paintRow(y, spans.at(-1)?.to ?? 0);
      if (this.output.length > length) rowsChanged += 1;
    }
    this.setPen(0, 0, 0);
    const { x, y, isVisible } = scene.cursor;
    this.moveTo(Math.min(x, this.size.cols - 1), Math.min(y, this.size.rows - 1));
    // A change to one row arrives in one piece anyway, and a typed key should cost few bytes.
    const isLarge = rowsChanged > 1;
    const hides = isLarge && this.isCursorVisible !== false;
    if (hides) this.isCursorVisible = false;
    if (isVisible !== this.isCursorVisible) this.output += isVisible ? '\x1b[?25h' : '\x1b[?25l';
    this.isCursorVisible = isVisible;
    return isLarge ? `\x1b[?2026h${hides ? '\x1b[?25l' : ''}${this.output}\x1b[?2026l` : this.output;
  }

  private copy({ line, from, to: end, inverted }: Span, scene: Scene): void {
    const { next } = this;
    const to = Math.min(end, this.size.cols);
    const data = line?._data;
    const length = line?.length ?? 0;
    for (let x = from; x < to; x++) {
      const isThere = data !== undefined && x < length;
      let content = isThere ? (data[x * 3] ?? 0) : BLANK;
      const background = isThere ? (data[x * 3 + 2] ?? 0) : 0;
      const width = content >>> WIDTH_SHIFT;
      // Half of a wide character cannot be shown.
      if ((width === 2 && x === to - 1) || (width === 0 && x === from) || content === 1 << WIDTH_SHIFT) content = BLANK;
      else if (content & COMBINED)
        content = (content & ~CODE) | this.clusters.number(line?._combined[x] ?? '', (text) => text);
      const isInverted = inverted !== undefined && x >= inverted[0] && x < inverted[1];
      next[x * WORDS] = content;
      next[x * WORDS + 1] = (isThere ? (data[x * 3 + 1] ?? 0) : 0) ^ (isInverted ? INVERSE : 0);
      next[x * WORDS + 2] = background & ~HAS_EXTENDED;
      next[x * WORDS + 3] = background & HAS_EXTENDED ? this.extraOf(line?._extendedAttrs[x], scene) : 0;
    }
  }

  private extraOf(attributes: CellLine['_extendedAttrs'][number], scene: Scene): number {
    const link = attributes?.urlId ? scene.link(attributes.urlId) : undefined;
    const target = link ? `id=${link.id ?? `w${attributes?.urlId}`};${link.uri}` : '';
    const underline = attributes?._ext ?? 0;
    return this.extras.number(`${underline} ${target}`, () => ({ link: target, underline }));
  }

  private paintRow(y: number, border: number): void {
    const { next, size } = this;
    const shown = this.shown[y];
    if (!shown) return;
    let repaintsRest = false;
    for (let x = 0; x < size.cols; x++) {
      const at = x * WORDS;
      const content = next[at] ?? BLANK;
      const isSame =
        content === shown[at] &&
        next[at + 1] === shown[at + 1] &&
        next[at + 2] === shown[at + 2] &&
        next[at + 3] === shown[at + 3];
      if ((isSame && !repaintsRest) || content >>> WIDTH_SHIFT === 0) continue;
      // Whatever width the host gave the characters so far, the border goes in its own column.
      if (x === border) this.x = -1;
      this.moveTo(x, y);
      this.setPen(next[at + 1] ?? 0, next[at + 2] ?? 0, next[at + 3] ?? 0);
      const blanks = this.blanksFrom(x);
      if (blanks >= ERASE_RUN) {
        this.output += `\x1b[${blanks}X`;
        x += blanks - 1;
        continue;
      }
      const [code, width] = [content & CODE, content >>> WIDTH_SHIFT];
      // Terminals disagree on the width of emoji and clusters: clear the cells, and trust nothing after them.
      const isDisputed = (content & COMBINED) !== 0 || code >= 0x1f000 || (width === 2 && code < 0x2e80);
      if (isDisputed && width === 2) this.output += '\x1b[2X';
      this.output += content & COMBINED ? this.clusters.value(code) : String.fromCodePoint(code);
      this.x = isDisputed || x + width >= size.cols ? -1 : x + width;
      repaintsRest ||= isDisputed;
    }
    shown.set(next);
  }

  private blanksFrom(start: number): number {
    const { next } = this;
    let at = start * WORDS;
    while (next[at] === BLANK && next[at + 1] === 0 && next[at + 2] === 0 && next[at + 3] === 0) at += WORDS;
    return at / WORDS - start;
  }

  private moveTo(x: number, y: number): void {
    if (y !== this.y || this.x < 0) this.output += `\x1b[${y + 1};${x + 1}H`;
    else if (x !== this.x) this.output += `\x1b[${x + 1}G`;
    this.x = x;
    this.y = y;
  }

  private setPen(foreground: number, background: number, extra: number): void {
    const { pen } = this;
    if (foreground === pen.foreground && background === pen.background && extra === pen.extra) return;
    const [old, { link, underline }] = [this.extras.value(pen.extra), this.extras.value(extra)];
    if (link !== old.link) this.output += `\x1b]8;${link || ';'}\x1b\\`;
    this.output += styleSequence(foreground, background, underline, this.depth);
    this.pen = { foreground, background, extra };
  }
}

/** Gives each distinct value a number, so that cells can be compared as integers. Zero is the empty value. */
class Interned<T> {
  private readonly numbers = new Map<string, number>();
  private values: T[] = [];

  constructor(private readonly empty: T) {}

  get size(): number {
    return this.values.length;
  }

  number(key: string, make: (key: string) => T): number {
    const number = this.numbers.get(key) ?? this.values.push(make(key));
    this.numbers.set(key, number);
    return number;
  }

  value(number: number): T {
    return this.values[number - 1] ?? this.empty;
  }

  clear(): void {
    this.numbers.clear();
    this.values = [];
  }
}
