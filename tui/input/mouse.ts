/** Coordinates count from zero. */
export interface MouseEvent {
  /** The button with its modifier, motion and wheel bits, as terminals report it. */
  code: number;
  x: number;
  y: number;
  isRelease: boolean;
}

export const isMotion = ({ code }: MouseEvent): boolean => (code & 32) !== 0;
export const isLeftButton = ({ code }: MouseEvent): boolean => (code & 0xc3) === 0;

/** -1 for up, 1 for down. */
export const wheelStep = ({ code }: MouseEvent): number => ((code & 0xc2) === 64 ? (code & 1 ? 1 : -1) : 0);

export function parseMouse(bytes: string): MouseEvent | undefined {
  const sgr = /^\x1b\[<(\d+);(\d+);(\d+)([Mm])$/.exec(bytes);
  if (sgr) return { code: Number(sgr[1]), x: Number(sgr[2]) - 1, y: Number(sgr[3]) - 1, isRelease: sgr[4] === 'm' };
  if (bytes.length !== 6 || !bytes.startsWith('\x1b[M')) return undefined;
  const code = bytes.charCodeAt(3) - 32;
  const isRelease = (code & 0x63) === 3;
  return { code: isRelease ? code & ~3 : code, x: bytes.charCodeAt(4) - 33, y: bytes.charCodeAt(5) - 33, isRelease };
}

export function encodeMouse({ code, x, y, isRelease }: MouseEvent, asSgr: boolean): string {
  if (asSgr) return `\x1b[<${code};${x + 1};${y + 1}${isRelease ? 'm' : 'M'}`;
  return `\x1b[M${String.fromCharCode(32 + (isRelease ? code | 3 : code), Math.min(255, x + 33), Math.min(255, y + 33))}`;
}
