import { setTimeout as sleep } from 'node:timers/promises';
import type { Environment } from '../state/project/project.js';
import type { Client } from '../supervisor/protocol/client.js';
import type { Terminal } from '../supervisor/protocol/terminal.js';
import type { Host } from './host/host.js';
import type { Token } from './input/decoder.js';
import { InputDecoder } from './input/decoder.js';
import type { Bindings } from './input/key-table.js';
import type { Key } from './input/keys.js';
import { parseKey } from './input/keys.js';
import { TypedLine } from './input/typed-line.js';
import { PlainView } from './views/plain-view.js';
import { SplitView } from './views/split-view.js';
import type { View, ViewHost } from './views/view.js';

export interface AppOptions {
  env: Environment;
  /** Undefined for the plain mode, which has no keys of its own. */
  bindings: Bindings | undefined;
  /** Whether the alternate screen has been entered already. */
  isOnScreen: boolean;
}

/** The TUI: it shows a client's terminals in the person's own, and passes their keys on. */
export class App implements ViewHost {
  readonly env: Environment;
  private readonly view: View;
  private readonly decoder = new InputDecoder();
  private readonly line = new TypedLine();
  private terminal: Terminal;
  private outbox = '';
  private decoderTimer: NodeJS.Timeout | undefined;
  private isReceiving = false;
  private isSuspended = false;

  constructor(
    readonly client: Client,
    readonly host: Host,
    { env, bindings, isOnScreen }: AppOptions,
  ) {
    const [main] = client.terminals();
    this.env = env;
    this.terminal = main;
    this.view = bindings ? new SplitView(this, bindings, isOnScreen) : new PlainView(this);
    client.watch({ terminalClosed: (closed) => closed === this.shown && this.show(main) });
  }

  get shown(): Terminal {
    return this.terminal;
  }

  async open(): Promise<void> {
    const { host, view } = this;
    process.on('SIGTSTP', this.suspend);
    host.onResize(() => this.isSuspended || view.resize());
    host.input.on('data', (data: Buffer) => this.receive(this.decoder.push(data)));
    await view.enter();
  }

  /** Gives the terminal back, with `exitText` or else the conversation left in it. */
  close(exitText?: string): Promise<void> {
    this.show(this.client.terminals()[0]);
    return this.host.restore(this.view.leave() + (exitText ?? this.view.exitText()));
  }

  /** For a crash, when nothing more can be awaited. */
  closeNow(): void {
    this.host.restoreNow(this.view.leave());
  }

  show(terminal: Terminal): void {
    if (terminal === this.shown) return;
    this.sendOutbox();
    this.terminal = terminal;
    this.view.resize();
  }

  forward(token: Token, key: Key | undefined): void {
    const { shown } = this;
    this.send(token.bytes);
    if (key?.isRelease) return;

    const line = this.line.add(token, key?.name);
    if (key || token.kind === 'paste') shown.noteInput({ key: key?.name, line });
    // Claude takes Ctrl+Z to mean that it has been stopped, and then waits to be continued.
    if (key?.name === 'ctrl+z') setTimeout(() => shown.screen.isSuspended && this.suspend(), 300);
  }

  send(bytes: string): void {
    this.outbox += bytes;
    if (!this.isReceiving) this.sendOutbox();
  }

  readonly suspend = async (): Promise<void> => {
    const { host, view, client } = this;
    if (this.isSuspended) return;
    this.isSuspended = true;
    for (const terminal of client.terminals()) terminal.suspend();
    // What claude wrote before it stopped is still on its way.
    await sleep(30);
    await host.restore(view.leave());

    process.off('SIGTSTP', this.suspend);
    // The whole job stops, with any `npm` or script that started wogi. This returns once the shell continues it.
    process.kill(0, 'SIGTSTP');
    await sleep(20);
    process.on('SIGTSTP', this.suspend);

    host.refreshSize();
    await view.enter();
    for (const terminal of client.terminals()) terminal.resume();
    this.isSuspended = false;
  };

  private sendOutbox(): void {
    this.shown.write(this.outbox);
    this.outbox = '';
  }

  private receive(tokens: Token[]): void {
    // One write for one read: claude tells a burst of text from typing by how it arrives.
    this.isReceiving = true;
    for (const token of tokens) this.view.input(token, token.kind === 'key' ? parseKey(token.bytes) : undefined);
    this.isReceiving = false;
    this.sendOutbox();

    clearTimeout(this.decoderTimer);
    const { timeoutMs } = this.decoder;
    if (timeoutMs !== undefined) this.decoderTimer = setTimeout(() => this.receive(this.decoder.flush()), timeoutMs);
  }
}
