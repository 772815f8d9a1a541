import type { Environment } from '../../state/project/project.js';
import type { Grid } from '../../state/screen/grid.js';
import { STATUS_OSC } from '../../supervisor/protocol/terminal.js';

/** Titles, the folder, the pointer's shape, the clipboard, notifications, progress and tab status. */
const PASSED_OSC = [0, 1, 2, 7, 9, 22, 52, 99, 777, 1337, 21337];
const COLOUR_OSC = [4, 10, 11, 12];
const DEVICE_ATTRIBUTES = /^\x1b\[\?[\d;]*c$/;
const HOST_PATIENCE_MS = 1000;

/**
 * Carries to the host what claude says to its terminal and cells cannot hold, and sees that queries are answered.
 * Programs end a batch of queries with one that every terminal answers, and take silence before it for "no". So while
 * the host is being asked, xterm's own answers are held back until the host has answered such a query too.
 */
export class HostLink {
  private readonly held: string[] = [];
  private readonly fallbacks = new Map<string, string>();
  private awaited = 0;
  private timer: NodeJS.Timeout | undefined;
  private patience = HOST_PATIENCE_MS;
  private isForTmux = false;
  private showsProgress = false;

  constructor(
    grid: Grid,
    private readonly toHost: (data: string) => void,
    private readonly toChild: (data: string) => void,
    env: Environment,
    /** The host's answers go to the pane that is shown, so no other may ask. */
    private readonly mayAsk: () => boolean,
  ) {
    const { terminal } = grid;
    const { parser } = terminal;
    const handled = (act: () => void): boolean => {
      act();
      return true;
    };
    terminal.onData((answer) => this.answer(answer));
    terminal.onBell(() => toHost('\x07'));
    // xterm ends tmux's wrapper at the first escape inside it, and then parses what it wraps.
    parser.registerDcsHandler({ final: 't' }, () => handled(() => (this.isForTmux = true)));
    for (const code of PASSED_OSC) parser.registerOscHandler(code, (data) => handled(() => this.pass(code, data)));
    for (const code of COLOUR_OSC) {
      parser.registerOscHandler(code, (data) =>
        handled(() => {
          if (!data.endsWith('?')) return;
          if (code === 10 || code === 11) this.fallbacks.set(`\x1b]${code};`, `rgb:${assumedColour(code, env)}\x07`);
          this.ask(this.wrapped(`\x1b]${code};${data}\x07`));
        }),
      );
    }
    parser.registerOscHandler(
      STATUS_OSC,
      (data) => data === '?' && handled(() => this.answer(`\x1b]${STATUS_OSC};?\x07`)),
    );
    parser.registerCsiHandler({ prefix: '?', final: 'u' }, () => handled(() => this.ask('\x1b[?u')));
    parser.registerCsiHandler(
      { prefix: '?', final: 'n' },
      ([code]) => code === 996 && handled(() => this.ask('\x1b[?996n')),
    );
    parser.registerCsiHandler({ prefix: '>', final: 'q' }, () => handled(() => this.answer('\x1bP>|wogi\x1b\\')));
    // Mouse positions in pixels could not be put into the pane's coordinates.
    parser.registerCsiHandler(
      { prefix: '?', intermediates: '$', final: 'p' },
      ([mode]) => mode === 1016 && handled(() => this.answer('\x1b[?1016;0$y')),
    );
  }

  /** Returns whether a sequence from the host was the answer that wogi itself asked for. */
  takes(sequence: string): boolean {
    if (!DEVICE_ATTRIBUTES.test(sequence)) {
      for (const start of this.fallbacks.keys()) if (sequence.startsWith(start)) this.fallbacks.delete(start);
      return false;
    }
    this.patience = HOST_PATIENCE_MS;
    if (--this.awaited <= 0) this.release();
    return true;
  }

  /** Takes back what would outlast wogi on the host. */
  finalOutput(): string {
    return this.showsProgress ? '\x1b]9;4;0;\x07' : '';
  }

  private pass(code: number, data: string): void {
    if (code === 1337 && /^(Multipart)?File/.test(data)) return;
    if (code === 9 && data.startsWith('4;')) this.showsProgress = !data.startsWith('4;0');
    this.toHost(this.wrapped(`\x1b]${code};${data}${code === 99 ? '\x1b\\' : '\x07'}`));
  }

  private wrapped(sequence: string): string {
    const { isForTmux } = this;
    this.isForTmux = false;
    return isForTmux ? `\x1bPtmux;${sequence.replaceAll('\x1b', '\x1b\x1b')}\x1b\\` : sequence;
  }

  private ask(query: string): void {
    if (!this.mayAsk()) return this.release();
    this.toHost(`${query}\x1b[c`);
    this.awaited += 1;
    this.timer ??= setTimeout(() => {
      this.patience = 50;
      this.release();
    }, this.patience).unref();
  }

  private answer(text: string): void {
    if (this.awaited > 0) this.held.push(text);
    else this.toChild(text);
  }

  private release(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.awaited = 0;
    this.toChild([...[...this.fallbacks].flat(), ...this.held.splice(0)].join(''));
    this.fallbacks.clear();
  }
}

/** For a host that does not tell its colours. Dark is the usual guess, unless COLORFGBG says otherwise. */
function assumedColour(code: 10 | 11, env: Environment): string {
  const isLight = /;(7|15)$/.test(env.COLORFGBG ?? '');
  return isLight === (code === 11) ? 'ffff/ffff/ffff' : '0000/0000/0000';
}
