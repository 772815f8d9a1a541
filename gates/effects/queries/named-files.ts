import { pathOfFileUrl } from '../programs/file-url.js';
import type { Invocation } from '../shell/invocation.js';

/** What may come before a path in one word: `--file=`, `-f`, or curl's `@`. */
const BEFORE_PATH = /^(--[\w-]+=|-\w)?@?/;

/** A query is taken to read each file that it names, so that the rules on paths apply to it. */
export function readNamedFiles(call: Invocation): void {
  for (const arg of call.args) {
    const word = arg.replace(BEFORE_PATH, '');
    const path = pathOfFileUrl(word);
    if (path !== undefined) call.read([path]);
    else if (word.length < 4096 && call.kind(word)) call.read([word]);
  }
}
