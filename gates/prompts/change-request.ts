import { pattern, plain } from './pattern.js';

const VERBS =
  `add adjust align apply bump centre center change clean combine comment convert copy correct create cut delete
  disable document drop edit enable extract fix format get_rid give_it hide implement increase inline insert install lower make
  merge migrate move patch port put raise redo reduce refactor remove rename reorder replace restore revert reword rework
  rewrite rip set shorten simplify sort split strip swap switch take_out tidy translate trim turn tweak undo update upgrade
  use wire wrap write`
    .split(/\s+/)
    .map((verb) => verb.replace('_', ' '));

const CHANGE = `(?:${VERBS.join('|')})`;
const CHANGING = `(?:${VERBS.map((verb) => verb.replace(/e$/, '')).join('|')})\\w?ing`;

const LEAD = `(?:(?:ok(?:ay)?|no|yes|so|and|but|then|now|also|just|please|maybe|quickly|actually|otherwise|if (?:so|not|it is|it does)|
  go ahead and|go and|let'?s|let us|feel free to|try to|i(?:'d like| want| need) you to) )*`;
const ASKS_TO = `(?:(?:can|could|would|will) (?:you|we)|(?:are|would) you (?:be )?(?:able|willing) to|why (?:don'?t (?:you|we)|not)|
  (?:any chance|do you think|i wonder if|i was wondering if) (?:that )?(?:you|we) (?:can|could)|
  (?:is it|would it be) (?:possible|too much trouble|ok(?:ay)?) (?:for you )?to|(?:do you )?want to|care to)`;

const NO_ORDER = `(?:is|was|are|were|does|did|do|has|have|can|could|will|would|should|\\w+n't|\\w+s|\\w+ed|\\w+ing|
  if|when|with|for|of|from|and|or|send|explain|look|check|hand|pass|read|run|break|spell)\\b`;

/** Many of the verbs are nouns too, as in "update or insert?". An order goes on to say what it acts on. */
const ORDER = pattern(`^${LEAD}${CHANGE} (?!(?:or|and|vs|is|are|was|does|of|sense|sure)\\b)\\S`);
const REQUESTS = [
  `^${LEAD}${ASKS_TO} ${LEAD}${CHANGE}\\b(?! sense)`,
  `^${LEAD}(?:(?:would|do) you mind|mind|how about|what about|any chance of) ${CHANGING}\\b`,
  `^${LEAD}(?:can|could) (?:it|this|that|the .{1,40}) (?:please be|be \\w+ .*please)\\b`,
  `^${LEAD}(?:go for it|do (?:it|that|so))$`,
  // Whatever the verb, it is an order if it acts on "it" and has no subject.
  `^${LEAD}(?!${NO_ORDER})[a-z]+ (?:it|them) (?:left|right|up|down|out|off|back|over|in|into|to|a bit|instead|please)\\b`,
  ` (?:please|just go and) ${CHANGE} `,
].map(pattern);

/** In "does it parse the order, update the cart and save?", the verbs are the code's. */
const LISTS_STEPS = pattern(`^(?:does|did|how (?:do|does|did))\\b[^,]*, ${CHANGE} [^,]*,? (?:and|or) [^,]*\\?$`);

/** Whether some clause of a prompt asks for a change, even where the whole is worded as a question. */
export function asksForChange(prompt: string): boolean {
  const text = plain(prompt).replace(/```[\s\S]*?```|"[^"]*"|“[^”]*”|`[^`]*`/g, 'quotation');
  if (text.length < 400 && LISTS_STEPS.test(text)) return false;

  return text
    .split(/[,;:.!?]+(?:\s+|$)|\s[-–]+\s|[—\n]| and (?=(?:can|could|would|will) you )/)
    .map((clause) => clause.trim())
    .some((clause) => [ORDER, ...REQUESTS].some((each) => each.test(clause)));
}
