import { pattern, plain } from './pattern.js';

const OFFER = pattern(`\\b((want|like) me to|shall i|should i) (also|commit|push|open a|create a (pr|pull))\\b
  |\\b(want|like) me to\\b.*\\b(too|as well)\\b|\\banything else\\b`);
/** An offer with no question mark, to which a yes is still an answer. */
const QUIET_OFFER = /\b(let me know|if you('d| would)? (like|want|prefer)|i (can|could)|happy to|say (so|the word))\b/;
const ASKS_FOR_CHOICE =
  /\b(tell me|let me know) (which|how|what|whether|where)\b|\b(once|when) you (decide|choose|pick|answer)\b/;

const THE_PLAN =
  '( (with|on))?( (it|this|that|(the|this) (spec|plan|approach|implementation)))?( (then|now|as (is|described|written)))?';
const ASKS_FOR_APPROVAL = pattern(`^\\W*((so|and|otherwise|if so|if not),? )?(
  ((do|would|can|will) you )?approved?${THE_PLAN}
  |((shall|should|can|may) i|(do you )?want me to|would you like me to|(is it )?(ok|okay|good|ready)( for me)? to)? ?
    (proceed|go ahead|start|begin|continue|implement|build)${THE_PLAN}
  |((does|is) )?((it|this|that|(the|this) (spec|plan|approach)) )?((looks?|sounds?) )?(good|right|fine|ok|okay)( (to|with|for) you)?
  |(are you )?happy with (it|this|that)
  |.*(aprueba|aprova|approuve|genehmig|freigeb|freigab|einverstanden).*
  )\\W*$`);

/** The last paragraph of the agent's reply, less its code, its quotations and a list of options. */
function closingParagraph(reply: string): string {
  const paragraphs = plain(reply)
    .replace(/```[\s\S]*?```|`[^`\n]*`|"[^"\n]*"|“[^”\n]*”/g, '')
    .split(/\n\s*\n/)
    .filter((paragraph) => paragraph.trim() && !/^\s*([-*]|\d+[.)]) [^?？]*$/.test(paragraph));
  return paragraphs.at(-1) ?? '';
}

const closingQuestions = (reply: string): string[] =>
  closingParagraph(reply)
    .split(/(?<=[.!?][*_)]*)\s+|(?<=[。？])|\n/)
    .filter((sentence) => /[?？؟][*_)]*$/.test(sentence.trim()));

/** Whether the agent has stopped to ask something. An offer of more work says that this work is finished. */
export const stopsToAsk = (reply: string): boolean =>
  ASKS_FOR_CHOICE.test(closingParagraph(reply)) || closingQuestions(reply).some((question) => !OFFER.test(question));

/** The question that a yes to this reply would answer. */
export const lastQuestion = (reply: string): string | undefined => closingQuestions(reply).at(-1);

export const asksForApproval = (question: string): boolean => ASKS_FOR_APPROVAL.test(question.trim());

export const makesOffer = (reply: string): boolean => QUIET_OFFER.test(closingParagraph(reply));
