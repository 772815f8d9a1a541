import { pattern, plain } from './pattern.js';

const OFFER = pattern(`\\b((want|like) me to|shall i|should i) (also|commit|push|open a|create a (pr|pull))\\b
  |\\b(want|like) me to\\b.*\\b(too|as well)\\b|\\banything else\\b`);
const ASKS_FOR_APPROVAL =
  pattern(`\\b(approv\\w*|proceed|go ahead|go on|continue|start|begin|implement|confirm|record|ok(ay)?|
  (look|sound)s? (good|right|fine)|agree|happy with|work for you)\\b`);

/** The questions with which the agent's reply ends. Options or a closing line may follow them. */
function closingQuestions(reply: string): string[] {
  const paragraphs = plain(reply)
    .replace(/```[\s\S]*?```|`[^`\n]*`|"[^"\n]*"|“[^”\n]*”/g, '')
    .split(/\n\s*\n/)
    .filter((paragraph) => paragraph.trim() && !/^\s*([-*]|\d+[.)]) [^?？]*$/.test(paragraph));
  const sentences = (paragraphs.at(-1) ?? '').split(/(?<=[.!?][*_)]*)\s+|(?<=[。？])|\n/);
  return sentences.filter((sentence) => /[?？؟][*_)]*$/.test(sentence.trim()));
}

/** Whether the agent has stopped to ask something. An offer of more work says that this work is finished. */
export const stopsToAsk = (reply: string): boolean => closingQuestions(reply).some((question) => !OFFER.test(question));

/** What a yes to this reply would answer: nothing of the agent's own, its request for approval, or some other question. */
export function askedIn(reply: string): 'nothing' | 'approval' | 'other' {
  const last = closingQuestions(reply).at(-1);
  if (last === undefined) return 'nothing';
  return ASKS_FOR_APPROVAL.test(last) && !OFFER.test(last) ? 'approval' : 'other';
}
