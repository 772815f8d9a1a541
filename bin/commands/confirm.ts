import { createInterface } from 'node:readline';
import { printable } from '../../state/text/printable.js';

/** Asks on the terminal. Standard output stays free for the result, and no answer is a no. */
export async function confirm(question: string): Promise<boolean> {
  process.stderr.write(`${printable(question)} [y/N] `);
  for await (const answer of createInterface({ input: process.stdin })) return /^y(es)?$/i.test(answer.trim());
  process.stderr.write('\n');
  return false;
}
