import type { Grid } from '../../state/screen/grid.js';
import type { Modes } from '../host/modes.js';

const MAX_STACK = 32;

/** Follows the modes that claude sets and xterm does not keep, and gives them all as the host should have them. */
export class RequestedModes {
  /** Set by each sequence that sets a mode, so that a frame without one need not look. */
  mayHaveChanged = true;
  private readonly kittyStacks = { normal: [0], alternate: [0] };
  private modifyOtherKeys = 0;
  private themeReports = false;
  private cursorStyle = 0;

  constructor(private readonly grid: Grid) {
    const { parser } = grid.terminal;
    const on = (id: Parameters<typeof parser.registerCsiHandler>[0], act: (params: number[]) => void): void => {
      parser.registerCsiHandler(id, (params) => {
        act(params.map(Number));
        this.mayHaveChanged = true;
        return false;
      });
    };
    on({ intermediates: '!', final: 'p' }, () => {});
    for (const final of ['=', '>', 'c']) {
      parser.registerEscHandler({ final }, () => {
        this.mayHaveChanged = true;
        return false;
      });
    }
    on(
      { prefix: '>', final: 'u' },
      ([flags = 0]) => void (this.stack.push(flags) > MAX_STACK && this.stack.splice(1, 1)),
    );
    on({ prefix: '<', final: 'u' }, ([count]) => {
      this.stack.length = Math.max(0, this.stack.length - (count || 1));
      if (this.stack.length === 0) this.stack.push(0);
    });
    on({ prefix: '=', final: 'u' }, ([flags = 0, how]) => {
      const current = this.stack.pop() ?? 0;
      this.stack.push(how === 2 ? current | flags : how === 3 ? current & ~flags : flags);
    });
    on({ prefix: '>', final: 'm' }, ([resource, level = 0]) => {
      if (resource === 4) this.modifyOtherKeys = level;
    });
    on({ intermediates: ' ', final: 'q' }, ([style = 0]) => {
      this.cursorStyle = style;
    });
    for (const final of ['h', 'l']) {
      on({ prefix: '?', final }, (codes) => {
        if (codes.includes(2031)) this.themeReports = final === 'h';
      });
    }
  }

  get current(): Modes {
    const { modes } = this.grid.terminal;
    return {
      cursorKeys: modes.applicationCursorKeysMode,
      keypad: modes.applicationKeypadMode,
      paste: modes.bracketedPasteMode,
      focus: modes.sendFocusMode,
      themeReports: this.themeReports,
      // wogi needs the wheel and drags for its own history and selection when claude does not want them.
      mouse: modes.mouseTrackingMode === 'any' ? 'any' : 'drag',
      kittyFlags: this.stack.at(-1) ?? 0,
      modifyOtherKeys: this.modifyOtherKeys,
      cursorStyle: this.cursorStyle,
    };
  }

  /** Each of the two screens has its own. */
  private get stack(): number[] {
    return this.kittyStacks[this.grid.terminal.buffer.active.type];
  }
}
