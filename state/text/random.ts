import { closeSync, openSync, readSync } from 'node:fs';

/** Loading `node:crypto` for this would delay claude's start. */
export function randomHex(length: number): string {
  const [bytes, source] = [Buffer.alloc(length), openSync('/dev/urandom', 'r')];
  if (readSync(source, bytes) !== length) throw new Error('The system gave too few random bytes.');
  closeSync(source);
  return bytes.toString('hex');
}
