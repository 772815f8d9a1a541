import { pattern, plain } from './pattern.js';

const SITTING = '(?:chat|session|conversation|thread|task|ticket|turn|run|pr|pull request|sprint)';
const SPAN = '(?:minute|hour|day|morning|afternoon|evening|night|week|weekend)';

const LIMITED = pattern(`\\b(?:
  (?:for|in|during|within|throughout) (?:the (?:rest|remainder) of (?:this|the|our)|this|the current) (?:${SITTING}|${SPAN})|
  (?:for|over) (?:the next|an?|a few|a couple of) (?:\\w+ ){0,2}(?:${SPAN}|while|bit|message|prompt|step)s?|
  for (?:now|the moment|the time being)|this (?:time|once|${SPAN})|today(?!')|tonight|temporarily|
  (?:while|as long as) (?:(?:i|we)(?:'m|'re| am| are| \\w+ (?:this|it))|.* (?:is|are) (?:down|broken|away|out))|
  (?:until|till|til) (?:further notice|(?:i|we) (?:finish|are done)|this \\w+ is|i say (?:otherwise|so|stop)|tomorrow|lunch|noon|\\d|(?:mon|tues|wednes|thurs|fri)day\\b))
  (?![a-z])`);

const UNTIL = /\b(until|till|til)\b/;
/** "Never merge until CI is green" holds each time, and has no end. */
const RECURS = /\b(always|never|every|each|whenever)\b|\b(until|till|til) .*\b(pass|passes|passed|green|succeeds?)\b/;

/** Whether an instruction is limited in time or to this chat, so that nothing lasting is to be learnt from it. */
export function isTemporary(instruction: string): boolean {
  const text = plain(instruction);
  return LIMITED.test(text) || (UNTIL.test(text) && !RECURS.test(text));
}
