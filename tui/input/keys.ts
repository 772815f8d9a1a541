/** A key, by the name that the config uses, such as `ctrl+\`, `f1`, `shift+pageup` or `?`. */
export interface Key {
  name: string;
  isRelease: boolean;
}

const MODIFIERS = [
  ['ctrl', 4],
  ['alt', 2],
  ['shift', 1],
  ['super', 8],
] as const;
const [SHIFT, ALT, CTRL] = [1, 2, 4];

const BY_CODE: Record<number, string> = {
  8: 'backspace',
  9: 'tab',
  13: 'enter',
  27: 'escape',
  32: 'space',
  127: 'backspace',
  57414: 'enter',
};
const BY_FINAL: Record<string, string> = {
  A: 'up',
  B: 'down',
  C: 'right',
  D: 'left',
  H: 'home',
  F: 'end',
  P: 'f1',
  Q: 'f2',
  R: 'f3',
  S: 'f4',
  M: 'enter',
};
const BY_NUMBER: Record<number, string> = {
  ...{ 1: 'home', 2: 'insert', 3: 'delete', 4: 'end', 5: 'pageup', 6: 'pagedown', 7: 'home', 8: 'end' },
  ...Object.fromEntries(
    [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24].map((number, index) => [number, `f${index + 1}`]),
  ),
};

const KEY_NAMES = new Set([BY_CODE, BY_FINAL, BY_NUMBER].flatMap((table) => Object.values(table)));

const named = (base: string, modifiers: number): string =>
  [...MODIFIERS.filter(([, bit]) => modifiers & bit).map(([name]) => name), base].join('+');

/** Names a key in the legacy, kitty or modifyOtherKeys encoding. Undefined for what is no key, such as a report. */
export function parseKey(bytes: string): Key | undefined {
  if (bytes.length === 1 && bytes > ' ' && bytes < '\x7f') return { name: bytes, isRelease: false };
  const pressed = (name: string | undefined): Key | undefined =>
    name === undefined ? undefined : { name, isRelease: false };
  if (!bytes.startsWith('\x1b') || bytes.length === 1) return pressed(legacyKey(bytes, 0));
  if (/^\x1b\[\[[A-E]$/.test(bytes)) return pressed(`f${bytes.charCodeAt(3) - 64}`);
  const [, introducer, params = '', final = ''] = /^\x1b([[O])([\d;:]*)([A-Z~u])$/.exec(bytes) ?? [];
  if (!introducer) return /^\x1b[[O\]P_]./s.test(bytes) ? undefined : pressed(legacyKey(bytes.slice(1), ALT));
  const [codes = [], [state = 1, event] = [], [other] = []] = params
    .split(';')
    .map((param) => param.split(':').map((part) => (part ? Number(part) : undefined)));
  // The bits above these are CapsLock and NumLock, which change nothing.
  const modifiers = (state - 1) & 0x3f;
  const [code = 0, shifted, baseLayout] = codes;
  let name: string | undefined;
  if (final === 'u')
    name = codeKey(modifiers & CTRL && code > 127 && baseLayout ? baseLayout : code, modifiers, shifted);
  else if (final === '~' && code === 27 && other) name = codeKey(other, modifiers, other);
  else if (final === 'Z') name = 'shift+tab';
  else {
    const base = final === '~' ? BY_NUMBER[code] : BY_FINAL[final];
    name = base && named(base, modifiers);
  }
  return name === undefined ? undefined : { name, isRelease: event === 3 };
}

function legacyKey(bytes: string, modifiers: number): string | undefined {
  const code = bytes.charCodeAt(0);
  if (BY_CODE[code]) return named(BY_CODE[code], modifiers);
  if (code < 32) return named(code === 0 ? 'space' : String.fromCharCode(code + 64).toLowerCase(), modifiers | CTRL);
  return named(Buffer.from(bytes, 'latin1').toString(), modifiers);
}

function codeKey(code: number, modifiers: number, shifted: number | undefined): string | undefined {
  if (BY_CODE[code]) return named(BY_CODE[code], modifiers);
  // Kitty gives keys such as Shift by itself codes in the private use area.
  if (code > 0x10ffff || (shifted ?? 0) > 0x10ffff || (code >= 0xe000 && code <= 0xf8ff)) return undefined;
  const char = String.fromCodePoint(code);
  if (modifiers & CTRL) return named(char.toLowerCase(), modifiers);
  const typed =
    modifiers & SHIFT ? (shifted ? String.fromCodePoint(shifted) : code === 47 ? '?' : char.toUpperCase()) : char;
  return named(typed, modifiers & ~SHIFT);
}

const SYNONYMS: Record<string, string> = {
  esc: 'escape',
  return: 'enter',
  pgup: 'pageup',
  pgdn: 'pagedown',
  del: 'delete',
  control: 'ctrl',
  meta: 'alt',
  option: 'alt',
  cmd: 'super',
};

/** The name of a key as a person wrote it, or undefined if it is none. */
export function normaliseKey(written: string): string | undefined {
  const parts = written
    .split(/\+(?=.)/)
    .map((part) => (part.length > 1 ? (SYNONYMS[part.toLowerCase()] ?? part.toLowerCase()) : part));
  const base = parts.pop() ?? '';
  const bits = parts.map((part) => MODIFIERS.find(([name]) => name === part)?.[1] ?? Number.NaN);
  if (bits.some(Number.isNaN) || !(KEY_NAMES.has(base) || [...base].length === 1)) return undefined;
  const modifiers = bits.reduce((all, bit) => all | bit, 0);
  return KEY_NAMES.has(base) ? named(base, modifiers) : codeKey(base.codePointAt(0) ?? 0, modifiers, undefined);
}

const LABELS: Record<string, string> = { pageup: 'PgUp', pagedown: 'PgDn', escape: 'Esc' };

export const keyLabel = (name: string): string =>
  name.length === 1
    ? name
    : name
        .split(/\+(?=.)/)
        .map((part) => LABELS[part] ?? part.charAt(0).toUpperCase() + part.slice(1))
        .join('+');
