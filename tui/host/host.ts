import { spawn } from 'node:child_process';
import { openSync, writeSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { attempt } from '../../state/errors.js';
import type { Size } from '../../state/screen/size.js';

const DRAIN_MS = 3000;

/** The person's terminal. */
export class Host {
  private readonly output = process.stdout;
  private readonly handle: { fd: number; setBlocking?(value: boolean): void } | undefined = Reflect.get(
    process.stdout,
    '_handle',
  );

  /** `savedModes` are the terminal's modes as they were found, in `stty`'s words. */
  private constructor(
    readonly input: ReadStream,
    private readonly inputFd: number,
    readonly savedModes: string,
  ) {}

  static async open(): Promise<Host> {
    // With a prompt piped in, the keys still come from the terminal.
    const inputFd = process.stdin.isTTY ? 0 : openSync('/dev/tty', 'r');
    const input = inputFd === 0 ? process.stdin : new ReadStream(inputFd);
    const savedModes = await stty(inputFd, '-g');
    // Otherwise the terminal would echo early keys, and turn an Enter into a line feed.
    input.setRawMode(true);
    return new Host(input, inputFd, savedModes);
  }

  /** The listener is called when the terminal has been closed. */
  onGone(listener: () => void): void {
    this.input.on('error', listener).on('end', listener);
    this.output.on('error', listener);
  }

  get size(): Size {
    return { cols: this.output.columns || 80, rows: this.output.rows || 24 };
  }

  /** Whether earlier output is still waiting for a slow link. */
  get isBehind(): boolean {
    return this.output.writableLength > 0;
  }

  write(data: string | Buffer, onSent?: () => void): void {
    if (!this.output.destroyed) this.output.write(data, onSent);
  }

  /** Writes straight to the descriptor, since Node's stream would delay a key's echo. What does not fit is queued as usual. */
  writeNow(text: string): void {
    const bytes = Buffer.from(text);
    const fd = this.handle?.fd;
    const written = fd === undefined || this.isBehind ? 0 : (attempt(() => writeSync(fd, bytes)) ?? 0);
    if (written < bytes.length) this.write(bytes.subarray(written));
  }

  /** `verbatim` also keeps the terminal from turning a line feed into a new line. */
  async enterRawMode(verbatim: boolean): Promise<void> {
    attempt(() => this.input.setRawMode(true));
    if (verbatim) await stty(this.inputFd, '-opost');
    this.input.resume();
    this.stopBlocking();
  }

  /** Node blocks on writes to a terminal, so a stalled link would stall the gates too. A child that shares it undoes this. */
  stopBlocking(): void {
    this.setBlocking(false);
  }

  async restore(finalOutput: string): Promise<void> {
    await new Promise<void>((resolve) => {
      setTimeout(resolve, this.output.destroyed ? 0 : DRAIN_MS).unref();
      this.write(finalOutput, resolve);
    });
    this.release();
  }

  /** For a crash, when nothing more can be awaited. CAN ends any sequence that was cut short. */
  restoreNow(finalOutput: string): void {
    this.release();
    attempt(() => writeSync(1, `\x18${finalOutput}`));
  }

  /** Node learns of a new size from a signal, which a stopped process in the background does not get. */
  refreshSize(): void {
    process.emit('SIGWINCH', 'SIGWINCH');
  }

  onResize(listener: () => void): void {
    this.output.on('resize', listener);
  }

  private release(): void {
    this.input.pause();
    // This fails only when the terminal has been closed.
    attempt(() => this.input.setRawMode(false));
    this.setBlocking(true);
  }

  private setBlocking(isBlocking: boolean): void {
    this.handle?.setBlocking?.(isBlocking);
  }
}

/** Prints nothing where there is no `stty`. */
function stty(terminal: number, argument: string): Promise<string> {
  return new Promise((resolve) => {
    let output = '';
    const child = spawn('stty', [argument], { stdio: [terminal, 'pipe', 'ignore'] });
    child.stdout?.on('data', (text) => {
      output += text;
    });
    child.on('error', () => resolve('')).on('close', () => resolve(output.trim()));
  });
}
