import { pattern, plain } from './pattern.js';

const AGREES = `yes|yeah|yep|y|approved?|i approve|confirm(ed)?|agreed|lgtm|(it |that )?(looks|sounds) (good|fine|right)( to me)?|
  (it |that )?works|sí|si|sim|ja|oui|tak|да|はい|好的?|是的?|כן|네|👍`;
const LETS_GO = 'ok(ay)?|sure|go( ahead| for it)?|do it|proceed';
const POLITE = 'please|thanks|thank you|great|good|perfect|bitte|danke|gracias|merci';

const onlyOf = (words: string): RegExp => pattern(`^(?:(?:${words}|${POLITE})(?:[\\s,.!。]+|$))+$`);
const anyOf = (words: string): RegExp => pattern(`(?:^|[\\s,.!])(?:${words})(?:[\\s,.!。]|$)`);
const [BARE, SAYS_YES, SAYS_GO] = [onlyOf(`${AGREES}|${LETS_GO}`), anyOf(AGREES), anyOf(LETS_GO)];

/** Whether a prompt says yes and nothing else. "ok" and "go ahead" let work begin, and vouch for nothing. */
export function yesIn(prompt: string): 'yes' | 'go' | undefined {
  const text = plain(prompt);
  if (text.length > 60 || !BARE.test(text)) return undefined;
  if (SAYS_YES.test(text)) return 'yes';
  return SAYS_GO.test(text) ? 'go' : undefined;
}
