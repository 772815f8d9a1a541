import { stemsIn } from '../../state/text/words.js';
import { pattern, plain } from './pattern.js';

const TURNS_AWAY =
  /^(next( up)?\b|moving on|now (for )?something)|\b(unrelated|separately|(new|separate|different|another) (task|topic|thing|bug|issue))\b/;
const GOES_ON = pattern(`^((ok(ay)?|good|great|nice|thanks|yes|now|please)[,.! ]+)*
  (also|and|but|no|nope|oh|oops|hmm|actually|wait|sorry|same|undo|revert|on second thoughts?|one more)\\b
  |\\b(as well|instead|again|still|you (just|forgot|missed|broke|added|wrote)|the (new|same)|(this|that|the|your) (change|fix))\\b
  |\\b(too|after all)[.!?]*$`);
/** With no noun before it, a pronoun stands for the work that has just been done. */
const POINTS_BACK =
  pattern(`^(\\S+ ){0,3}(it|that|this|them)(?=[,.!?]|$| (is|was|does|doesn't|should|to|in|too|back)\\b)
  |^((now|please|can you|could you) )*\\w+ (it|them)\\b|\\b(for|of|about) (it|that|this)[.!?]*$`);
const NEW_ORDER = /^((now|please|can you|could you) )*(add|implement|create|build|write|fix)\b/;

/**
 * Whether a prompt follows on from earlier ones, as far as its words tell. Undefined leaves it to the files that are edited,
 * as for any language but English.
 */
export function followsOn(prompt: string, earlier: readonly string[]): boolean | undefined {
  const [text = ''] = plain(prompt).split('\n');
  if (TURNS_AWAY.test(text)) return false;
  if (GOES_ON.test(text) || POINTS_BACK.test(text)) return true;
  if (!NEW_ORDER.test(text)) return undefined;

  const known = stemsIn(earlier.join(' '));
  return stemsIn(text.replace(NEW_ORDER, '')).some((stem) => known.includes(stem)) ? undefined : false;
}
