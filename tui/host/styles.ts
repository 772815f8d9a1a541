import type { ColourDepth } from './capabilities.js';

/** How xterm packs a colour and some styles into each of a cell's two attribute words. */
const COLOUR_MODE = 0x3000000;
const [PALETTE_16, RGB] = [0x1000000, 0x3000000];
export const INVERSE = 0x4000000;
const UNDERLINE = 0x10000000;
const FOREGROUND_STYLES = [
  [0x8000000, 1],
  [0x20000000, 5],
  [INVERSE, 7],
  [0x40000000, 8],
  [0x80000000, 9],
] as const;
const BACKGROUND_STYLES = [
  [0x8000000, 2],
  [0x4000000, 3],
  [0x40000000, 53],
] as const;

/** The sequence that sets a cell's whole style. `underline` holds the shape and colour of its underline. */
export function styleSequence(foreground: number, background: number, underline: number, depth: ColourDepth): string {
  const codes: (string | number)[] = [0];
  for (const [bit, code] of FOREGROUND_STYLES) if (foreground & bit) codes.push(code);
  for (const [bit, code] of BACKGROUND_STYLES) if (background & bit) codes.push(code);
  if (foreground & UNDERLINE) {
    // A terminal old enough to lack true colour may misread the colon forms.
    const shape = depth === 'true' ? (underline >> 26) & 7 : 0;
    codes.push(shape > 1 ? `4:${shape}` : 4);
    if (depth === 'true' && underline & COLOUR_MODE)
      codes.push(
        (underline & COLOUR_MODE) === RGB ? `58:2::${channels(underline).join(':')}` : `58:5:${underline & 255}`,
      );
  }
  if (depth !== 'none' && foreground & COLOUR_MODE) codes.push(colour(foreground, 30, depth));
  if (depth !== 'none' && background & COLOUR_MODE) codes.push(colour(background, 40, depth));
  return codes.length === 1 ? '\x1b[m' : `\x1b[${codes.join(';')}m`;
}

type Rgb = [red: number, green: number, blue: number];
const channels = (value: number): Rgb => [(value >> 16) & 255, (value >> 8) & 255, value & 255];

function colour(word: number, base: 30 | 40, depth: ColourDepth): string | number {
  const isRgb = (word & COLOUR_MODE) === RGB;
  if (isRgb && depth === 'true') return `${base + 8};2;${channels(word).join(';')}`;
  const index = isRgb ? nearestOf256(channels(word)) : word & 255;
  if (depth !== '16' && (word & COLOUR_MODE) !== PALETTE_16) return `${base + 8};5;${index}`;
  const basic = index < 16 ? index : nearestOf16(isRgb ? channels(word) : rgbOf(index));
  return basic < 8 ? base + basic : base + 52 + basic;
}

const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];

function rgbOf(index: number): Rgb {
  const level = (step: number): number =>
    index >= 232 ? 8 + (index - 232) * 10 : (CUBE_LEVELS[Math.floor((index - 16) / step) % 6] ?? 0);
  return [level(36), level(6), level(1)];
}

function nearestOf256(rgb: Rgb): number {
  const step = (value: number): number => (value < 48 ? 0 : value < 115 ? 1 : Math.floor((value - 35) / 40));
  const cube = 16 + 36 * step(rgb[0]) + 6 * step(rgb[1]) + step(rgb[2]);
  const grey = 232 + Math.min(23, Math.max(0, Math.round(((rgb[0] + rgb[1] + rgb[2]) / 3 - 8) / 10)));
  const distance = (index: number): number =>
    rgbOf(index).reduce((sum, value, channel) => sum + (value - (rgb[channel] ?? 0)) ** 2, 0);
  return distance(grey) < distance(cube) ? grey : cube;
}

/** By hue rather than distance, which would turn most muted colours grey. */
function nearestOf16(rgb: Rgb): number {
  const [low, high] = [Math.min(...rgb), Math.max(...rgb)];
  if (high - low < 32) return high < 64 ? 0 : high < 160 ? 8 : high < 230 ? 7 : 15;
  const hue = rgb.reduce((bits, value, channel) => (value > (low + high) / 2 ? bits | (1 << channel) : bits), 0);
  return high > 220 ? hue + 8 : hue;
}
