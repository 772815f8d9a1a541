/** The modes of the host that follow what claude asks of its own terminal. */
export interface Modes {
  cursorKeys: boolean;
  keypad: boolean;
  paste: boolean;
  focus: boolean;
  themeReports: boolean;
  mouse: 'off' | 'drag' | 'any';
  kittyFlags: number;
  modifyOtherKeys: number;
  cursorStyle: number;
}

export const PLAIN_MODES: Modes = {
  cursorKeys: false,
  keypad: false,
  paste: false,
  focus: false,
  themeReports: false,
  mouse: 'off',
  kittyFlags: 0,
  modifyOtherKeys: 0,
  cursorStyle: 0,
};

const SWITCHES = [
  ['cursorKeys', 1],
  ['paste', 2004],
  ['focus', 1004],
  ['themeReports', 2031],
] as const;
const MOUSE = {
  off: '',
  drag: '\x1b[?1000h\x1b[?1002h\x1b[?1006h',
  any: '\x1b[?1000h\x1b[?1002h\x1b[?1003h\x1b[?1006h',
};

export function switchModes(from: Modes, to: Modes): string {
  let output = '';
  for (const [name, code] of SWITCHES) if (from[name] !== to[name]) output += `\x1b[?${code}${to[name] ? 'h' : 'l'}`;
  if (from.keypad !== to.keypad) output += to.keypad ? '\x1b=' : '\x1b>';
  if (from.mouse !== to.mouse) output += MOUSE[from.mouse].replaceAll('h', 'l') + MOUSE[to.mouse];
  // One entry of wogi's own on the host's stack, however many claude pushes.
  if (from.kittyFlags !== to.kittyFlags)
    output += (from.kittyFlags ? '\x1b[<u' : '') + (to.kittyFlags ? `\x1b[>${to.kittyFlags}u` : '');
  if (from.modifyOtherKeys !== to.modifyOtherKeys)
    output += to.modifyOtherKeys ? `\x1b[>4;${to.modifyOtherKeys}m` : '\x1b[>4m';
  if (from.cursorStyle !== to.cursorStyle) output += `\x1b[${to.cursorStyle} q`;
  return output;
}

/** Saves the title and goes to the alternate screen. Without wrapping, the last cell cannot scroll it. */
export const ENTER_SCREEN = '\x1b[22;0t\x1b[?1049h\x1b[?7l';

export const leaveScreen = (modes: Modes): string =>
  `\x1b[?2026l\x1b[0m${switchModes(modes, PLAIN_MODES)}\x1b[?7h\x1b[?1049l\x1b[?25h\x1b[23;0t`;

/** For when wogi is killed, and nobody knows which modes were on. */
export const ALL_MODES: Modes = {
  cursorKeys: true,
  keypad: true,
  paste: true,
  focus: true,
  themeReports: true,
  mouse: 'any',
  kittyFlags: 1,
  modifyOtherKeys: 2,
  cursorStyle: 1,
};
