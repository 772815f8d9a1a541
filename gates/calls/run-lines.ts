import { type Effect, ofKind, type Run } from '../effects/effect.js';
import type { Invocation } from '../effects/shell/invocation.js';
import { COMPUTED, isKnown } from '../effects/shell/words.js';

/** What stands around a program's arguments in the script. */
interface Spelling {
  /** The program as it was written, with its path. */
  word: string;
  assignments: string[];
  redirections: string;
  input: string | undefined;
  /** The pipeline up to this command. */
  feeder: string;
}

/** The texts by which rules know a command. `caused` are its effects. */
export function linesOf(
  call: Invocation,
  caused: readonly Effect[],
  { word, assignments, redirections, input, feeder }: Spelling,
): Pick<Run, 'line' | 'spelt' | 'pipeline'> {
  const args = ownArguments(call.args, caused).filter((arg) => !call.mentions.has(arg));
  const lineFrom = (start: string[]): string =>
    readable([...start, ...args, redirections, input].filter(Boolean).join(' '));

  const line = lineFrom([call.name]);
  return { line, spelt: lineFrom([...assignments, word]), pipeline: feeder + line };
}

/** A wrapper's own arguments end where the wrapped command begins; that one has a line of its own. */
function ownArguments(args: string[], caused: readonly Effect[]): string[] {
  const [inner] = ofKind(caused, 'run');
  const start = inner ? args.findIndex((arg) => arg.includes(inner.argv[0] ?? '')) : -1;
  return inner && start >= 0 ? [...args.slice(0, start), inner.line] : args;
}

export const readable = (word: string): string => (isKnown(word) ? word : word.replaceAll(COMPUTED, '…'));
