import { setTimeout as sleep } from 'node:timers/promises';
import { Grid } from '../../state/screen/grid.js';
import { PtyChild } from '../../supervisor/claude/terminal/pty.js';
import { isAlive } from '../../supervisor/platform/processes.js';

export const KEYS = {
  f1: '\x1bOP',
  f2: '\x1bOQ',
  f3: '\x1bOR',
  f4: '\x1bOS',
  prefix: '\x1c',
  enter: '\r',
  escape: '\x1b',
  up: '\x1b[A',
  down: '\x1b[B',
  pageUp: '\x1b[5~',
  shiftPageUp: '\x1b[5;2~',
  end: '\x1b[F',
  home: '\x1b[H',
};

export async function until(condition, describe = () => '', timeoutMs = 40_000) {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (performance.now() > deadline) throw new Error(`Gave up waiting. ${describe()}`);
    await sleep(30);
  }
}

/** A person's terminal: a real PTY, with xterm as its screen. */
export class VirtualTerminal {
  /** Everything that the program has written. */
  raw = '';
  exitCode = undefined;

  constructor(file, args, { cwd, env, cols = 120, rows = 36, background = undefined, kitty = false }) {
    this.grid = new Grid({ cols, rows }, 20_000);
    this.child = new PtyChild(file, args, cwd, env, { cols, rows });
    const { terminal } = this.grid;
    terminal.onData((answer) => this.send(answer));
    if (background) terminal.parser.registerOscHandler(11, () => this.send(`\x1b]11;rgb:${background}\x1b\\`) ?? true);
    if (kitty) terminal.parser.registerCsiHandler({ prefix: '?', final: 'u' }, () => this.send('\x1b[?0u') ?? true);
    this.child.onOutput((data) => {
      this.raw += data.toString('latin1');
      this.grid.write(data);
    });
    this.exited = this.child.exited.then((code) => (this.exitCode = code));
  }

  send(keys) {
    this.child.write(Buffer.from(keys));
  }

  resize(cols, rows) {
    this.grid.terminal.resize(cols, rows);
    this.child.resize({ cols, rows });
  }

  get rows() {
    return this.grid.rows();
  }

  get text() {
    return this.rows.join('\n');
  }

  cell(x, y) {
    return this.grid.terminal.buffer.active.getLine(this.grid.history + y).getCell(x);
  }

  /** The column of the side panes' border, or the width if there is none. */
  get border() {
    const { cols, rows } = this.grid.terminal;
    const isBorder = (x) => [0, rows - 2].every((y) => this.cell(x, y).getChars() === '│');
    return Array.from({ length: cols }, (_, x) => x).findLast(isBorder) ?? cols;
  }

  columns(from, to) {
    return this.rows.slice(0, -1).map((_, y) => this.grid.text(this.grid.history + y, from, to).trimEnd());
  }

  get pane() {
    return this.columns(0, this.border).join('\n');
  }

  /** The side panes' words, with their wrapping taken out. */
  get side() {
    return this.columns(this.border + 1)
      .join(' ')
      .replace(/─+/g, '')
      .replace(/\s+/g, ' ');
  }

  get footer() {
    return this.rows.at(-1);
  }

  /** Waits until a part of the screen shows a text. */
  sees(wanted, part = 'text', timeoutMs = undefined) {
    const isThere = () => (typeof wanted === 'string' ? this[part].includes(wanted) : wanted.test(this[part]));
    return until(isThere, () => `No ${wanted} in the ${part} of:\n${this.text}`, timeoutMs);
  }

  until(condition) {
    return until(condition, () => `${condition}\n${this.text}`);
  }

  /** Waits for claude's prompt box, and for claude to take keys. */
  async ready() {
    await this.sees(/^─+.*\n❯/m);
    await this.sees(/for shortcuts|for agents|to cycle/);
  }

  async prompt(text) {
    this.send(text);
    await this.until(
      () => this.text.includes(`❯\u00a0${text.slice(0, 20)}`) || this.text.includes(`❯ ${text.slice(0, 20)}`),
    );
    await sleep(120);
    this.send('\r');
  }

  /** Takes the preselected answer in a dialog, which drops the keys that come in its first moments. */
  async choose(question) {
    await this.sees(question);
    while (this.text.includes(question)) {
      this.send(KEYS.enter);
      await sleep(1000);
    }
  }

  async close() {
    if (this.exitCode === undefined && isAlive(this.child.pid)) this.child.terminate('SIGHUP');
    await this.exited;
  }
}
