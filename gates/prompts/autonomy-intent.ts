import { asksForChange } from './change-request.js';
import { pattern, plain } from './pattern.js';

const LEAD = `^(?:(?:ok(?:ay)?|yes|right|so|then|now|and|just|please|hey|no|let'?s|you can|go ahead and|i want you to) )*`;
const TRAIL = '(?: (?:now|please|thanks|here|there|right now|for now|again))*$';
const MODE = '(?:the )?(?:autonomous|autonomy|autopilot|unattended)(?: (?:mode|run))?';
const ALL = `(?:everything|them all|all(?: of)? (?:these|those|them|this|it)(?: tasks)?|
  (?:all |every |the whole |the entire )?(?:of )?(?:the |my )?(?:queued |remaining |open )?(?:queue|backlog|tasks|todos|todo list))`;
const FINISHED = `(?:you(?:'re| are)? (?:all )?(?:finish|finished|done)|(?:it'?s |it is |they'?re |they are )?(?:all )?(?:done|finished)|
  ${ALL} (?:is|are) (?:all )?(?:done|finished|complete|empty)|you finish ${ALL})`;
const ALONE = `(?:autonomously|unattended|on your own|by yourself|overnight|without (?:me|stopping|(?:asking|bothering)(?: me)?))`;

const STARTS = [
  `(?:go|go on|keep going|keep working|continue|carry on|work|run|don'?t stop|do not stop) (?:until|till|til) ${FINISHED}`,
  `(?:start|enter|use|resume|enable|turn on|switch to|go into|run in|work in) ${MODE}`,
  `(?:${MODE} on|go autonomous|autonomous mode)`,
  `(?:go|work|run|continue|carry on|proceed|keep going)(?: this| it)? ${ALONE}`,
  `(?:work through|finish|do|run|complete|clear) ${ALL} ${ALONE}`,
  '(?:work through|drain) (?:the|my) (?:whole |entire )?queue',
].map((source) => pattern(`${LEAD}${source}${TRAIL}`));
/** These start a run only together: each alone is an ordinary request. */
const DO_ALL = pattern(`${LEAD}(?:(?:work|go|get) through|finish|do|run|complete|clear) ${ALL}${TRAIL}`);
const LEAVE_ME = pattern(
  `${LEAD}(?:(?:don'?t|do not|no need to) (?:bother|ask|interrupt|disturb|check in with|wait for)(?: me)?|i'?m (?:leaving|going to bed|away))${TRAIL}`,
);
const PAUSES = [
  '(?:(?:stop|pause|halt|wait|hold on|hang on) ?)+(?:it|that|everything|working|the (?:run|work|queue))?',
  `(?:leave|exit|stop|pause|end|quit|disable|cancel|turn off|get out of) ${MODE}`,
  `(?:turn )?${MODE} off`,
].map((source) => pattern(`${LEAD}${source}${TRAIL}`));

const FILLER = /^(ok(ay)?|no|hey|please|actually)$/;
/** What may come with a pause and gives the agent nothing to do: a reason, a complaint, or an order to do nothing. */
const REMARK = pattern(`^(?:(?:and|so|but|just) )*(?:(?:i|we|you|it|that|this|there|something|the|my)(?:'\\w+)?\\b|
  (?:don'?t|do not|never|nothing|not|no more|enough|thanks|thank you|sorry|(?:right |for )?now$|wrong|brb|back|let me|give me|
  one (?:sec|second|moment|minute)|a (?:sec|second|moment|minute)|wait|hold|leave it|do nothing|stop)\\b)`);
const WISH = pattern(`\\?$|\\b(?:should|must|ought to|(?:has|needs) to|(?:have|need) to be|supposed to|instead|
  (?:want|wanted|need|asked for|'d like) (?:you|it|the|an?|them)\\b(?! (?:to stop|break|moment|minute|second)))`);

/**
 * What a typed prompt says about autonomous mode. An order must be a whole clause, so talk about the mode starts nothing.
 * "Stop" with a new order after it is a request like any other, though it also `pausesRun`.
 */
export function autonomyIntent(prompt: string): 'start' | 'pause' | undefined {
  const clauses = clausesOf(prompt);
  if (pausesRun(prompt)) return clauses.some(givesWork) ? undefined : 'pause';

  const has = (...patterns: RegExp[]): boolean => clauses.some((clause) => matchesAny(clause, patterns));
  if (has(/^(if|when|unless|whenever)\b/) && !has(LEAVE_ME) && clauses.length < 3) return undefined;
  return has(...STARTS) || (has(DO_ALL) && has(LEAVE_ME)) ? 'start' : undefined;
}

/** Whether a run is to pause on this prompt, whatever else it asks for. */
export function pausesRun(prompt: string): boolean {
  const clauses = clausesOf(prompt);
  if (clauses.some((clause) => matchesAny(clause, PAUSES.slice(1)))) return true;

  // "Stop" opens an order to pause. Later in a prompt, as in "if it fails, stop", it is part of the request.
  const first = clauses.find((clause) => !FILLER.test(clause)) ?? '';
  const isAside = /^(wait|hold on|hang on)$/.test(first) && clauses.length > 1;
  return !isAside && matchesAny(first, PAUSES);
}

const matchesAny = (clause: string, patterns: RegExp[]): boolean => patterns.some((each) => each.test(clause));

const givesWork = (clause: string): boolean =>
  !matchesAny(clause, [FILLER, ...PAUSES]) && (WISH.test(clause) || asksForChange(clause) || !REMARK.test(clause));

function clausesOf(prompt: string): string[] {
  if (prompt.length > 4000 || /^\s*\//.test(prompt)) return [];
  return plain(prompt)
    .replace(/```[\s\S]*?```|"[^"]*"|“[^”]*”|`[^`]*`/g, 'quotation')
    .split(/(?<=\?)|[.!,;\n—]+| - | and (?=don'?t |do not |go |keep )/)
    .map((clause) => clause.replace(/\s+/g, ' ').trim())
    .filter(Boolean);
}
