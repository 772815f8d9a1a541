import { stemsIn } from '../../state/text/words.js';
import { pattern, plain } from './pattern.js';
import { isTemporary } from './temporary.js';

const OBJECTS =
  /^(?:(?:no|nope|wrong|again|ugh)[,.!:] *|(?:that'?s|that is|this is) (?:wrong|not right|not (?:what i \w+|how we do (?:it|things)(?: here)?))[,.!:]* *|i (?:already |just )?(?:told you|said|asked you)(?: (?:to|that|before))?[,: ]+|you (?:forgot|should have|keep|were supposed) (?:to )?)+/i;
/** After these, whatever follows is what the agent was to do. */
const REMINDS = /\b(?:(?:told|asked) you to|you (?:forgot|were supposed) to|you (?:should have|keep)) $/i;

const FORBIDS = pattern(`^(?:please )?(?:
  (?:don'?t|do not|never) (?!(?:bother|stop|worry|mind|defer|fix|ask|commit|push|know|think|like|care|see|seen|understand|be|forget)\\b)|
  stop (?!being)\\w+ing )`);
const PREFERS = /^(?:please )?use (?:.+(?:, not| instead of| rather than)|(?:\S+ ){1,2}not) /;

/** Ways to say how things are done: an order about manner, a contrast, a custom, a duty and a place. */
const STATES_PRACTICE = [
  `^(?:please |just )?(?:always|only|use|keep|put|name|call (?:it|them)|write|store|prefer|follow|avoid|stick|return|throw|
    import|export|wrap|log|indent|sort|format|pass|place|prefix|validate|mock|declare|quote|escape|handle) `,
  `^(?!(?:i|it|its|that|this|there|the|you|they|my|same|still|not)\\b).+(?:, not| instead of| rather than) `,
  `^(?:(?:here|in this \\w+),? )?we (?:always|never|only|don'?t|do not|use|keep|put|name|write|store|prefer|follow|indent|call) `,
  `^(?!(?:i|it|that|this)\\b).*\\b(?:should|must|(?:has|have|needs?) to|(?:is|are) to|always|never) (?!work|have|\\w+ed\\b)\\w+ \\S`,
  `\\b(?:is|are) (?:always |never |only )?(?:kept|stored|written|named|spelt|spelled|indented|formatted|sorted|done|handled) `,
  // Of a kind of thing, as in "tests go in spec/". Where one thing is, is a fact.
  `\\b(?:go|belongs?|live) (?:in|into|under|next to|beside|through) |^\\w+s (?:get|take|use|start with|end in) `,
].map(pattern);

/** These say what happened, what is liked, or what to do just now. */
const STATES_NONE = [
  `\\b(?:still|same (?:error|crash|problem|result|thing)|no (?:difference|change|luck)|(?:doesn'?t|didn'?t|not) (?:work|help))\\b`,
  `^(?:i|we) (?:don'?t |do not )?(?:like|love|hate|think|know|care|mind|need|have|own)\\b`,
  `^(?:just )?(?:go (?:ahead|on)|carry on|keep (?:going|trying|looking|it|that)|continue|proceed|skip (?:it|that)|leave (?:it|that)|
    never mind|answer|explain|tell|show|look|listen|try|wait|hurry|ignoring|getting|failing|saying|put (?:it|that|them) back)\\b`,
  `^(?:please )?use .*\\b(?:to (?:find|list|check|see|search|look|count|show|tell|explore|investigate|review|fetch|confirm|verify)|
    and (?:tell|show|list|report|see|check|find))\\b`,
].map(pattern);

/** The sentence in which a prompt says how things are to be done, in place of how the agent did them. */
export function practiceIn(text: string): string | undefined {
  const objection = OBJECTS.exec(text)?.[0] ?? '';
  const sentences = text.slice(objection.length).split(/(?<=[.!?])\s+|\n/, objection ? 2 : 1);

  return sentences.find((sentence, index) => {
    const words = plain(sentence);
    const has = (patterns: RegExp[]): boolean => patterns.some((each) => each.test(words));
    if (stemsIn(words).length < 2 || words.endsWith('?') || has(STATES_NONE) || isTemporary(words)) return false;

    if (has([FORBIDS, PREFERS])) return true;
    return objection !== '' && (has(STATES_PRACTICE) || (index === 0 && REMINDS.test(objection)));
  });
}
