import * as z from 'zod';
import { matchesAny } from '../../state/files/globs.js';
import { componentName } from '../../state/project/source-files.js';
import { list } from '../../state/text/phrases.js';
import { wordsIn } from '../../state/text/words.js';
import { editsOf } from '../work/edits.js';
import { workflowGate } from '../work/workflow-gate.js';

const FILLER = /^(use|new|my|base|custom|component|v\d+|\d+)$/;

const wordsOf = (name: string): string[] =>
  wordsIn(name)
    .map((word) => word.toLowerCase().replace(/s$/, ''))
    .filter((word) => !FILLER.test(word));

/** One name is the other with a word more at most, and they are the same kind of thing: `Button` and `SubmitButton`. */
function resembles(one: string[], other: string[]): boolean {
  const [short, long] = one.length <= other.length ? [one, other] : [other, one];
  return (
    short.length > 0 &&
    long.length - short.length <= 1 &&
    short.at(-1) === long.at(-1) &&
    short.every((word) => long.includes(word))
  );
}

/** Points out components that a new one resembles. One that the task has declared has been thought about. */
export default workflowGate(
  {
    id: 'component-reuse',
    key: 'componentReuse',
    usualMode: 'warn',
    judgesOutcome: true,
    options: { blockOnSimilar: z.boolean().default(false) },
  },
  (facts, work) => {
    for (const { path, kind } of editsOf(facts)) {
      const name = kind === 'add' && componentName(path);
      if (!name) continue;
      const similar = work
        .components()
        .filter(([other, where]) => where !== path && resembles(wordsOf(name), wordsOf(other)));
      if (similar.length === 0) continue;
      return {
        decision: matchesAny(path, work.task?.files ?? []) ? 'warn' : 'deny',
        reason: `${name} resembles ${list(
          similar.map(([other, where]) => `${other} (${where})`),
          5,
        )}.`,
        next: 'Use or extend one of those. If a new one is right, declare it with spec_submit.',
      };
    }
    return undefined;
  },
);
