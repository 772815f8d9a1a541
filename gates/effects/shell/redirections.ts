import type { Redirection } from 'unbash';
import type { Invocation, Stream } from './invocation.js';
import { expandParts, expandText, expandWord, type WordContext } from './words.js';

/** `shown` is the redirections as a rule's pattern sees them. */
export type Redirected = (stdin: Stream, shown: string) => Stream;

/** Runs a command between its redirections. `files` takes their reads and writes. */
export function withRedirections(
  redirects: readonly Redirection[],
  stdin: Stream,
  files: Invocation,
  words: WordContext,
  run: Redirected,
): Stream {
  const targets: { word: string; isStdout: boolean; appends: boolean }[] = [];
  const shown: string[] = [];
  let input = stdin;
  for (const redirect of redirects) {
    if (redirect.type === 'HereDoc') {
      const { text, parts } = redirect.body;
      input = { text: parts ? expandParts(parts, words) : text };
    } else if (redirect.type === 'HereString') {
      input = redirect.target && { text: `${expandText(redirect.target, words)}\n` };
    } else if (redirect.target) {
      const { operator, descriptor, target } = redirect;
      const [word = ''] = expandWord(target, words);
      if (operator === '<&' || (operator === '>&' && /^(\d+-?|-)$/.test(word))) continue;
      shown.push(operator, word);
      if (operator === '<') {
        files.read([word]);
        input = { from: files.locate(word) };
      } else {
        const isStdout =
          operator !== '<>' && (!descriptor || (descriptor.type === 'FileDescriptor' && descriptor.value === 1));
        targets.push({ word, isStdout, appends: operator.endsWith('>>') });
      }
    }
  }
  const output = run(input, shown.join(' '));
  for (const { word, isStdout, appends } of targets) {
    files.write(word, { ...(isStdout && output), ...(appends && { how: 'append' }) });
  }
  return targets.some(({ isStdout }) => isStdout) ? { text: '' } : output;
}
