import { writeSync } from 'node:fs';
import { type IPty, spawn } from 'node-pty';
import { errorCode } from '../../../state/errors.js';
import type { Environment } from '../../../state/project/project.js';
import type { Size } from '../../../state/screen/size.js';

const GRACE_MS = 3000;

/** A child in a pseudo-terminal. Its output is held until someone listens. */
export class PtyChild {
  readonly pid: number;
  /** Its exit code, or 128 plus the signal that ended it. */
  readonly exited: Promise<number>;
  private readonly pty: IPty;
  private readonly fd: number;
  private readonly unsent: Buffer[] = [];
  private readonly heldOutput: Buffer[] = [];
  private listener: ((data: Buffer) => void) | undefined;
  private peeker: ((held: Buffer) => void) | undefined;
  private hasExited = false;

  constructor(file: string, args: string[], cwd: string, env: Environment, size: Size) {
    this.pty = spawn(file, args, { ...size, cwd, env, encoding: null });
    this.pid = this.pty.pid;
    this.fd = Number(Reflect.get(this.pty, 'fd'));
    // With no encoding the data is a Buffer, whatever the typings say.
    this.pty.onData((data: string | Buffer) => {
      const bytes = typeof data === 'string' ? Buffer.from(data) : data;
      if (this.listener) this.listener(bytes);
      else this.heldOutput.push(bytes);
      this.peeker?.(Buffer.concat(this.heldOutput));
    });
    this.exited = new Promise((resolve) => {
      this.pty.onExit(({ exitCode, signal }) => {
        this.hasExited = true;
        resolve(signal ? 128 + signal : exitCode);
      });
    });
  }

  /** Shows all the held output whenever it grows, and leaves it held. */
  peek(peeker: ((held: Buffer) => void) | undefined): void {
    this.peeker = peeker;
  }

  onOutput(listener: (data: Buffer) => void): void {
    this.listener = listener;
    if (this.heldOutput.length > 0) listener(Buffer.concat(this.heldOutput.splice(0)));
  }

  /** node-pty's own write spins while the child's input is full, which deadlocks a large paste against its output. */
  write(data: Buffer): void {
    if (data.length > 0 && this.unsent.push(data) === 1) this.flush();
  }

  resize({ cols, rows }: Size): void {
    if (this.isOpen()) this.pty.resize(cols, rows);
  }

  /** The signal also reaches what the child runs in its own process group, such as an editor. */
  signalGroup(signal: NodeJS.Signals): void {
    if (!this.hasExited) signalIfAlive(-this.pid, signal);
  }

  /** Asks the child to end, and kills it if it has not within a few seconds. */
  terminate(signal: NodeJS.Signals = 'SIGTERM'): void {
    if (this.hasExited) return;
    signalIfAlive(this.pid, signal);
    setTimeout(() => this.signalGroup('SIGKILL'), GRACE_MS).unref();
  }

  /** The descriptor is closed a moment before the exit is reported, and its number may then be used again. */
  private isOpen(): boolean {
    return !this.hasExited && Reflect.get(this.pty, '_writable') === true;
  }

  private flush(): void {
    for (let data = this.unsent[0]; data && this.isOpen(); data = this.unsent[0]) {
      try {
        const written = writeSync(this.fd, data);
        if (written < data.length) this.unsent[0] = data.subarray(written);
        else this.unsent.shift();
      } catch (error) {
        if (errorCode(error) === 'EAGAIN') return void setTimeout(() => this.flush(), 1);
        if (errorCode(error) !== 'EIO') throw error;
        this.unsent.length = 0;
      }
    }
  }
}

/** Sends a signal to a process, or with a negative id to a group, that may have ended already. */
function signalIfAlive(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (errorCode(error) !== 'ESRCH') throw error;
  }
}
