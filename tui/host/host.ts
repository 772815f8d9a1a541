import { spawnSync } from 'node:child_process';
import { openSync, writeSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { attempt } from '../../state/errors.js';
import type { Size } from '../../supervisor/claude/terminal/pty.js';

const DRAIN_MS = 3000;

/** The person's terminal. */
export class Host {
  readonly input: ReadStream;
  /** The terminal's modes as they were found, in `stty`'s words. */
  readonly savedModes: string;
  private readonly inputFd: number;
  private readonly output = process.stdout;
  private readonly handle: { fd: number; setBlocking?(value: boolean): void } | undefined = Reflect.get(
    process.stdout,
    '_handle',
  );

  constructor(onGone: () => void) {
    // With a prompt piped in, the keys still come from the terminal.
    this.inputFd = process.stdin.isTTY ? 0 : openSync('/dev/tty', 'r');
    this.input = this.inputFd === 0 ? process.stdin : new ReadStream(this.inputFd);
    this.input.setRawMode(false);
    this.savedModes = this.stty('-g');
    this.input.setRawMode(true);
    this.input.on('error', onGone).on('end', onGone);
    this.output.on('error', onGone);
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

  /** Past the stream's own machinery, which a typed key's echo would feel. What does not fit is queued as usual. */
  writeNow(text: string): void {
    const bytes = Buffer.from(text);
    const fd = this.handle?.fd;
    const written = fd === undefined || this.isBehind ? 0 : (attempt(() => writeSync(fd, bytes)) ?? 0);
    if (written < bytes.length) this.write(bytes.subarray(written));
  }

  /** `verbatim` also keeps the terminal from turning a line feed into a new line. */
  takeOver(verbatim: boolean): void {
    attempt(() => this.input.setRawMode(true));
    if (verbatim) this.stty('-opost');
    this.input.resume();
    this.stopBlocking();
  }

  /** Node blocks on writes to a terminal, so a stalled link would stall the gates too. A child that shares it undoes this. */
  stopBlocking(): void {
    this.setBlocking(false);
  }

  async handBack(farewell: string): Promise<void> {
    await new Promise<void>((resolve) => {
      setTimeout(resolve, this.output.destroyed ? 0 : DRAIN_MS).unref();
      this.write(farewell, resolve);
    });
    this.release();
  }

  /** For a crash, when nothing more can be awaited. CAN ends any sequence that was cut short. */
  handBackNow(farewell: string): void {
    this.release();
    attempt(() => writeSync(1, `\x18${farewell}`));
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

  private stty(argument: string): string {
    return (
      spawnSync('stty', [argument], { stdio: [this.inputFd, 'pipe', 'ignore'], encoding: 'utf8' }).stdout?.trim() ?? ''
    );
  }
}
