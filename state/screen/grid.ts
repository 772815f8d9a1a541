// biome-ignore-all assist/source/organizeImports: the first import must run before the addon loads
import { restoreBufferPool } from './xterm-import.js';
import graphemes from '@xterm/addon-unicode-graphemes';
import xterm, { type Terminal } from '@xterm/headless';
import type { Size } from './size.js';

restoreBufferPool();

export interface Link {
  id?: string;
  uri: string;
}

/** A line as xterm stores it: three words a cell. */
export interface CellLine {
  length: number;
  _data: Uint32Array;
  _combined: Record<number, string | undefined>;
  _extendedAttrs: Record<number, { _ext: number; urlId: number } | undefined>;
  replaceCells(from: number, to: number, fill: unknown): void;
}

/** The parts of xterm's private API that wogi uses. The version is pinned, and the tests of the pane hold them. */
interface Core {
  buffer: {
    x: number;
    y: number;
    ybase: number;
    ydisp: number;
    getNullCell(): unknown;
    lines: {
      get(index: number): CellLine | undefined;
      splice(start: number, count: number): void;
      onDeleteEmitter: { fire(event: { index: number; amount: number }): void };
    };
  };
  coreService: { isCursorHidden: boolean };
  coreMouseService: { activeEncoding: string };
  _bufferService: { cols: number; buffers: { alt: unknown }; scroll(attributes: unknown): void };
  _oscLinkService: { getLinkData(id: number): Link | undefined };
  _inputHandler: {
    parse(data: string | Uint8Array): void;
    onRequestRefreshRows(listener: (rows: { start: number; end: number } | undefined) => void): void;
  };
}

/** A terminal's cells. It parses at once: xterm's own `write` waits for a timer, which would delay each key's echo. */
export class Grid {
  readonly terminal: Terminal;
  private readonly core: Core;

  constructor(size: Size, scrollback: number) {
    this.terminal = new xterm.Terminal({
      ...size,
      scrollback,
      allowProposedApi: true,
      logLevel: 'off',
      windowOptions: { getWinSizeChars: true },
    });
    this.terminal.loadAddon(new graphemes.UnicodeGraphemesAddon());
    this.core = Reflect.get(this.terminal, '_core');
  }

  write(data: string | Uint8Array): void {
    this.core._inputHandler.parse(data);
  }

  /** Undefined rows mean all of them. */
  onRowsChanged(listener: Parameters<Core['_inputHandler']['onRequestRefreshRows']>[0]): void {
    this.core._inputHandler.onRequestRefreshRows(listener);
  }

  /** The index of the line at the top of the view. */
  get top(): number {
    return this.core.buffer.ydisp;
  }

  /** How many lines lie above the live screen. */
  get history(): number {
    return this.core.buffer.ybase;
  }

  get cursor(): { x: number; y: number; isVisible: boolean } {
    const { buffer, coreService } = this.core;
    return {
      x: Math.min(buffer.x, this.core._bufferService.cols - 1),
      y: buffer.y,
      isVisible: !coreService.isCursorHidden,
    };
  }

  get isAlternate(): boolean {
    return this.core.buffer === this.core._bufferService.buffers.alt;
  }

  get usesSgrMouse(): boolean {
    return this.core.coreMouseService.activeEncoding === 'SGR';
  }

  line(index: number): CellLine | undefined {
    return this.core.buffer.lines.get(index);
  }

  link(id: number): Link | undefined {
    return this.core._oscLinkService.getLinkData(id);
  }

  text(index: number, from?: number, to?: number): string {
    return this.terminal.buffer.active.getLine(index)?.translateToString(true, from, to) ?? '';
  }

  /** The live screen's rows, after `above` lines of history. */
  rows(above = 0): string[] {
    const first = Math.max(0, this.history - above);
    return Array.from({ length: this.history + this.terminal.rows - first }, (_row, index) =>
      this.text(first + index).trimEnd(),
    );
  }

  /** Moves the top rows of the screen into history, leaving the cursor where it is. */
  pushToHistory(rows: number): void {
    for (let row = 0; row < rows; row++) this.core._bufferService.scroll(this.core.buffer.getNullCell());
  }

  removeHistory(index: number, amount: number): void {
    const { buffer } = this.core;
    buffer.lines.splice(index, amount);
    buffer.lines.onDeleteEmitter.fire({ index, amount });
    buffer.ybase -= amount;
    if (buffer.ydisp > index) buffer.ydisp = Math.max(index, buffer.ydisp - amount);
  }

  eraseFrom(index: number, column: number): void {
    const line = this.line(index);
    line?.replaceCells(column, line.length, this.core.buffer.getNullCell());
  }
}
