import { clip } from '../../state/text/phrases.js';
import { oneLine } from '../../state/text/printable.js';

const TITLE_LENGTH = 80;
const TYPES: [type: string, words: RegExp][] = [
  ['docs', /^(please )?document\b|\b(readme|changelog|docs)\b/i],
  ['refactor', /^(please )?(refactor|tidy)\b/i],
  ['bugfix', /\b(fix|bug|crash(es)?|broken|traceback|exception)\b|\w+Error\b/i],
];

/** A title and a type for a task that nobody has named. Undefined if the prompt has no words, as when all of it was pasted. */
export function taskFromPrompt(prompt: string): { title: string; type: string } | undefined {
  const [line = ''] = prompt
    .replace(/^\s*\/wogi[-:]start\b/, '')
    .trim()
    .split('\n');
  const title = clip(oneLine(line), TITLE_LENGTH);
  return title ? { title, type: TYPES.find(([, words]) => words.test(prompt))?.[0] ?? 'feature' } : undefined;
}
