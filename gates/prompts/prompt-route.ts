import { asksForChange } from './change-request.js';
import { plain } from './pattern.js';

export type PromptRoute = { as: 'question' } | { as: 'follow-up' } | { as: 'task'; id: string };

const BARE =
  /^((yes|yeah|yep|y|no|nope|ok(ay)?|sure|please|thanks|thank you|great|good|fine|right|lgtm|approved|sounds good|looks good|go( on| ahead)?|carry on|continue|keep going|proceed|do it|try again|stop|wait|pause)[\s,.!]*)+$/;
const GIT_CHORE =
  /^((please|now|ok(ay)?|and|then|git|it|this|that|these|the|all|my|changes|everything|to|from|on(to)?|origin|main|master|conflicts?|commit|push|pull|rebase|merge|fetch|resolve|up|abort the (rebase|merge))[\s,.!]*)+$/;
const RUNS_CHECKS = /^(please )?(re-?)?run (all )?(the )?(tests?|linter|lint|build|checks)( again| please)?[.!]*$/;
const ASKS =
  /^(why|what|what's|where|which|who|when|how|is|are|was|were|does|did|do (we|you|i)|has|have (we|you|i)|should|can|could|would|will)\b/;
const REQUEST =
  /^((can|could|would|will) (you|we)( please)?|why (don't (you|we)|not)|how about|what about) (?!explain|tell|show|describe|remind|summari[sz]e)/;
/** These open as a question does, and state a wish or a condition. */
const STATES = /^(when|what (i|we)('d| would| really)? (want|need|like|meant?))\b/;
const QUESTION_MARK = /^¿|[?？؟][!！]*$/;

/** A question that starts with this is answered without reading the project first. */
export const SKIP_RESEARCH = /^\s*quick\s*:\s*/i;

/** The route of a typed prompt, where it can be told without the model. */
export function routeOf(prompt: string, taskIds: readonly string[]): PromptRoute | undefined {
  const text = plain(prompt);
  const named = /^(?:\/wogi-start|please|start|do|resume|continue|work on|task|\s)*(\S+?)[.!]?$/.exec(text)?.[1];
  const id = taskIds.find((known) => [named, text].includes(known.toLowerCase()));
  if (id) return { as: 'task', id };
  if (text.startsWith('/wogi-start')) return undefined;

  // A slash command brings instructions of its own.
  if (isChore(text) || /^\/[\w:-]+(\s|$)/.test(text)) return { as: 'follow-up' };
  return SKIP_RESEARCH.test(text) || (onlyAsks(text) && !asksForChange(text)) ? { as: 'question' } : undefined;
}

export const isChore = (text: string): boolean =>
  text.length < 200 && [BARE, GIT_CHORE, RUNS_CHECKS].some((pattern) => pattern.test(text));

function onlyAsks(text: string): boolean {
  // Chinese and Japanese put no space between sentences.
  const sentences = text.split(/(?<=[.!?؟])\s+|(?<=[。！？])(?![！？])\s*|\n+/).filter(Boolean);
  if (sentences.length === 0 || sentences.some((sentence) => REQUEST.test(sentence))) return false;

  if (sentences.every((sentence) => QUESTION_MARK.test(sentence))) return true;
  return sentences.length === 1 && ASKS.test(text) && !STATES.test(text);
}
