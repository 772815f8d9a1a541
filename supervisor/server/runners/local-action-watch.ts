import type { LocalAction } from '../../claude/terminal/local-actions.js';
import { rewindMenuOn, saysWorking } from '../../claude/terminal/screen-text.js';
import type { Parts } from '../session/parts.js';

const LOOK_MS = 100;
/** Claude may take this long to show that a command has begun. */
const COMMAND_START_MS = 1500;

/** Follows a rewind or a shell command on claude's screen, which is all that tells when it is over. */
export class LocalActionWatch {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly parts: Pick<Parts, 'bus' | 'clock' | 'localChanges'>,
    private readonly rows: () => string[],
  ) {}

  /** Resolves once the files are saved. */
  async begin(action: LocalAction): Promise<void> {
    const { bus, clock, localChanges } = this.parts;
    // A command that is sent in mid-turn waits in claude's queue, behind the agent's calls.
    if (action.type === 'shell' && bus.state.status !== 'idle') return;

    clearInterval(this.timer);
    await localChanges.begin(action);

    const since = clock.elapsed();
    clearInterval(this.timer);
    this.timer = setInterval(() => {
      if (this.isOver(action, clock.elapsed() - since)) void this.end();
    }, LOOK_MS).unref();
  }

  end(): Promise<void> {
    clearInterval(this.timer);
    return this.parts.localChanges.end();
  }

  private isOver(action: LocalAction, age: number): boolean {
    const rows = this.rows();
    if (action.type === 'rewind') return rewindMenuOn(rows) !== action.menu;
    return age > COMMAND_START_MS && this.parts.bus.state.status === 'idle' && !saysWorking(rows);
  }
}
