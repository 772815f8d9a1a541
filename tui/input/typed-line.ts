import type { Token } from './decoder.js';

const MAX_BYTES = 100_000;

/**
 * What the person has typed since they last pressed Enter. The prompt box shows the same and more, but can lag behind
 * keys that arrive in a burst, and a screen reader's claude has no box.
 */
export class TypedLine {
  private bytes = '';

  /** Returns the line when the key is Enter. */
  add({ kind, bytes }: Token, key: string | undefined): string | undefined {
    const line = this.bytes;
    if (kind === 'paste') this.append(bytes.replace(/\x1b\[20[01]~/g, ''));
    else if (key === 'backspace') this.bytes = line.replace(/[^\x80-\xbf][\x80-\xbf]*$/, '');
    else if (key === 'enter' || key === 'ctrl+c' || key === 'ctrl+u') this.bytes = '';
    else if (bytes >= ' ') this.append(bytes);
    return key === 'enter' ? Buffer.from(line, 'latin1').toString() : undefined;
  }

  private append(bytes: string): void {
    if (this.bytes.length < MAX_BYTES) this.bytes += bytes;
  }
}
