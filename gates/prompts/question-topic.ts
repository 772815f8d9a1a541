import { asksForChange } from './change-request.js';
import { MOST_CHARACTERS } from './mentions.js';
import { pattern, plain } from './pattern.js';
import { isChore, SKIP_RESEARCH } from './prompt-route.js';

const OURS = '(?:the|this|that|these|those|our|my)';

/** What was said, and what git or a listing knows of a file: no read answers these, whatever they name. */
const NEEDS_NO_READ = [
  `\\b(?:you|i) (?:just |already )?(?:say|said|tell me|told me|mean|meant|mention(?:ed)?|suggest(?:ed)?|ask(?:ed)?)\\b[^,]*$`,
  `^(?:is|are|was|were|has|have|did|do|why is(?:n'?t)?)\\b.*\\b(?:(?:un)?(?:committed|staged|tracked)|gitignored|(?:in|by) git|
    (?:pushed|merged|ignored)(?: yet| already)?\\W*$)`,
  `^(?:should|shall|did|have|do) (?:i|we|you) (?:also |already )?(?:git )?(?:commit|stage|stash|push)(?:ed)?\\b`,
  `^(?:who|when (?:was|were|did))\\b.*\\b(?:last|wrote|committed)\\b|^(?:which|what) (?:branch|commit)\\b`,
  `^(?:where(?:'s| is)|is there an?|do we have an?|how (?:big|large) is) (?:the )?\\S+\\.\\w+(?: file)?\\W*$|^does \\S+\\.\\w+ exist`,
  `^(?:do|are|did) (?:all )?(?:the |our )?tests (?:still |all )?(?:pass|passing|green)(?: now)?\\W*$`,
].map(pattern);

/** In order: the conversation, claude, the machine, git, the web, general knowledge, and what to do next. */
const ELSEWHERE = [
  `\\b(?:why (?:did|didn'?t|are|do|would) you|are you|you just|your (?:last|previous|answer|plan|context)|remind me|so far|
    (?:this|the|our) (?:chat|conversation)|this session|(?:first|second|third|last|other) (?:option|idea|suggestion|approach))\\b`,
  `\\b(?:claude|wogi|anthropic|opus|sonnet|haiku|mcp|sub-?agents?|slash command|plan mode|context window|web(?:fetch|search))\\b(?![./]\\w)`,
  `\\b(?:(?:this|my) (?:laptop|machine|computer|mac|pc|shell|terminal|editor|path)|installed|disk space|(?:still|already) running|running on port)\\b`,
  `\\b(?:git|github|gitlab|uncommitted|rebase|stash|pull request|(?:this|which|what|that|main|current) (?:branch|remote)|
    (?:last|latest|that|this) (?:push|commit|merge)|are we on)\\b`,
  `https?://|\\bwww\\.|\\b(?:(?:on|search) the (?:web|internet)|online|google it|docs say|(?:this|that) (?:article|guide|post|blog|video|paper))\\b`,
  `^what(?:'s| is| are) (?:an? |the (?:difference|best|usual|latest) )|\\b(?:in general|generally|usually|typically|best practices?|to learn)\\b|
    \\b(?:in|of) (?:javascript|typescript|python|rust|go|java|react|css|html|sql|bash|http|node)\\W*$`,
  `^(?:shall we|what(?:'s| is) (?:next|left)|what (?:should|shall|do) (?:i|we) (?:do|work on|tackle))\\b|
    ^(?:should|do|which)\\b.*\\b(?:first|next|now|later|today|tomorrow)\\W*$`,
].map(pattern);

const NAMES_PROJECT = /\b(this|our|my|the) (code|codebase)\b|\b(in|does) (this|our|my) (project|app|repo)\b/;

const PART = `(?:code|codebase|app|project|function|method|class|module|component|hook|test|suite|handler|endpoint|route|router|api|
  parser|schema|migration|query|queries|cache|middleware|controller|service|worker|script|config|constant|variable|regex|
  logic|algorithm|implementation|validation|bug|race|leak|backend|frontend|server|database|form|page|button|cli|flag)(?:e?s)?`;
const DONE = `(?:set|defined|declared|called|used|handled|implemented|stored|saved|kept|computed|calculated|validated|checked|
  parsed|configured|created|loaded|rendered|thrown|logged|cached|sent|generated|initiali[sz]ed|tested|hashed|applied|enforced)`;
const DO = `(?:use|handle|store|save|keep|compute|calculate|validate|check|parse|configure|create|load|render|log|cache|send|call|
  retry|support|test|hash|saniti[sz]e|escape|define|set|read|authenticate)`;

const ABOUT_CODE = [
  `\\b(?:${OURS}|which) (?:[\\w-]+ ){0,2}${PART}\\b|\\b(?:which|what) (?:files?|tests?|functions?|modules?)\\b`,
  `\\bwhere (?:is|are|does|do)\\b.* ${DONE}\\b|\\b(?:how|when) (?:is|are) ${OURS} .* ${DONE}\\b`,
  `\\bdo we .* anywhere\\b|\\b(?:is|are) there (?:any|an?) (?:\\w+ ){0,2}(?:validation|tests?|exports|imports|dead code|error handling)\\b`,
  `\\bhow (?:does|do) (?:${OURS} )?(?:login|log-in|sign-?(?:in|up)|auth\\w*|checkout|billing|onboarding)\\b`,
  `\\b(?:do|don'?t|are) we (?:ever |still |already )?${DO}(?:ing)?\\b|\\bwe (?:use|depend on)\\W*$`,
  `\\b(?:how|why|what|where) (?:does|do|is|are) our\\b|\\bhow (?:does|do|is|are)\\b.* here\\W*$`,
  `\\bwhy (?:does|do|is|are) ${OURS} .*\\b(?:fail|crash|throw|return|hang|time out|null|undefined|nan)`,
].map(pattern);

const opening = (question: string): string => plain(question.slice(0, MOST_CHARACTERS));

export type Topic = 'code' | 'elsewhere' | 'unclear';

/** Whether no read is owed for this prompt, even if it names a file or a symbol. */
export function needsNoRead(question: string): boolean {
  const text = opening(question);
  return (
    SKIP_RESEARCH.test(text) || isChore(text) || NEEDS_NO_READ.some((each) => each.test(text)) || asksForChange(text)
  );
}

/** What a question is about, by its English words alone. */
export function topicOf(question: string): Topic {
  const text = opening(question);
  if (NAMES_PROJECT.test(text)) return 'code';
  if (ELSEWHERE.some((each) => each.test(text))) return 'elsewhere';
  return ABOUT_CODE.some((each) => each.test(text)) ? 'code' : 'unclear';
}

/** A large project has a file for each of these, and a question seldom means it. */
const EVERYDAY =
  /^(plan|status|state|task|time|result|error|problem|issue|change|option|summary|output|cost|work|next|last|rest|other|best|main|run|log|diff|list|update|review|model|session|prompt|context|history)s?$/;

/** The words that may name a part of the project, as "cart" does in "why is the cart empty?". */
export function subjectsOf(question: string): string[] {
  const phrases = opening(question).matchAll(
    /\b(?:the|our|my|how (?:does|do|is|are)(?! the| you| i\b)) ([a-z]{3,})(?=(?: ([a-z]{3,}))?)/g,
  );
  return [...phrases]
    .flatMap(([, first = '', second]) => (second ? [first, second] : first))
    .filter((word) => !EVERYDAY.test(word));
}
