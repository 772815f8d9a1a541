/** `bytes` has one character for each byte, so that what is passed on is exactly what came. */
export interface Token {
  /** A `key` is one character or one escape sequence. A `paste` is any part of a bracketed paste, marks included. */
  kind: 'key' | 'paste';
  bytes: string;
}

const PASTE_START = '\x1b[200~';
const PASTE_END = '\x1b[201~';

const CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[^\x1b]/.source;
const PART_OF_CHARACTER = /[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2}/.source;
/** The old mouse report, the Linux console's function keys, CSI, SS3, and the strings that answers come in. */
const SEQUENCE = /\x1b(?:\[M[\s\S]{3}|\[\[[A-E]|\[[0-?]*[ -/]*[@-~]|O\d*[@-~]|[\]P_][^\x07\x1b]*(?:\x07|\x1b\\))/
  .source;
const PART_OF_SEQUENCE =
  /\x1b(?:\[M[\s\S]{0,2}|\[\[|\[[0-?]*[ -/]*|O\d*|(?:\](?=\d)|P(?=[>!\d])|_(?=G))[^\x07\x1b]*\x1b?|[\]P_])?/.source;

const WHOLE = new RegExp(`${SEQUENCE}|\\x1b?(?:${CHARACTER})|\\x1b`, 'y');
const UNFINISHED = new RegExp(`(?:${PART_OF_SEQUENCE}|\\x1b?(?:${PART_OF_CHARACTER}))$`, 'y');

/** How long to wait for the rest. A lone Esc is a key, and Alt with `[` or `O` is one too; anything longer is not. */
const WAIT_MS = { escape: 35, altKey: 150, sequence: 1000, paste: 5000 };

/** Puts the terminal's input together into whole keys, however the reads divide it. */
export class InputDecoder {
  private pending = '';
  private isPasting = false;

  push(data: Buffer): Token[] {
    const text = this.pending + data.toString('latin1');
    const tokens: Token[] = [];
    let at = 0;
    while (at < text.length) {
      const bytes = this.isPasting ? this.nextOfPaste(text, at) : nextKey(text, at);
      if (bytes === '') break;
      const kind = this.isPasting || bytes === PASTE_START ? 'paste' : 'key';
      this.isPasting = kind === 'paste' && !bytes.endsWith(PASTE_END);
      tokens.push({ kind, bytes });
      at += bytes.length;
    }
    this.pending = text.slice(at);
    return tokens;
  }

  /** Undefined when nothing is waiting for more. */
  get timeoutMs(): number | undefined {
    if (this.isPasting) return WAIT_MS.paste;
    if (this.pending === '') return undefined;
    return this.pending === '\x1b'
      ? WAIT_MS.escape
      : /^\x1b[[O\]P_]$/.test(this.pending)
        ? WAIT_MS.altKey
        : WAIT_MS.sequence;
  }

  /** For when the rest of a sequence has not come in time. Returns the part that did, as it is. */
  flush(): Token[] {
    const token: Token = { kind: this.isPasting ? 'paste' : 'key', bytes: this.pending };
    this.pending = '';
    this.isPasting = false;
    return token.bytes ? [token] : [];
  }

  private nextOfPaste(text: string, at: number): string {
    const end = text.indexOf(PASTE_END, at);
    if (end >= 0) return text.slice(at, end + PASTE_END.length);
    const lastEscape = text.lastIndexOf('\x1b');
    return lastEscape >= at && PASTE_END.startsWith(text.slice(lastEscape))
      ? text.slice(at, lastEscape)
      : text.slice(at);
  }
}

function nextKey(text: string, at: number): string {
  const code = text.charCodeAt(at);
  if (code !== 0x1b && code < 0x80) return text.charAt(at);
  UNFINISHED.lastIndex = at;
  WHOLE.lastIndex = at;
  return UNFINISHED.test(text) ? '' : (WHOLE.exec(text)?.[0] ?? '');
}
