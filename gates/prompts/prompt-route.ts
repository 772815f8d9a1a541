export type PromptRoute =
  { as: 'question'; isAboutProject: boolean } | { as: 'follow-up' } | { as: 'task'; id: string };

const BARE =
  /^((yes|yeah|yep|y|no|nope|ok(ay)?|sure|please|thanks|thank you|great|good|fine|right|lgtm|approved|sounds good|looks good|go( on| ahead)?|carry on|continue|keep going|proceed|do it|try again|stop|wait|pause)[\s,.!]*)+$/;
const GIT_CHORE =
  /^((please|now|ok(ay)?|and|then|git|it|this|that|these|the|all|my|changes|everything|to|from|on(to)?|origin|main|master|conflicts?|commit|push|pull|rebase|merge|fetch|resolve|up|abort the (rebase|merge))[\s,.!]*)+$/;
const ASKS =
  /^(why|what|what's|where|which|who|when|how|is|are|was|were|does|did|do (we|you|i)|has|have (we|you|i)|should|can|could|would|will)\b/;
const REQUEST =
  /^((can|could|would|will) (you|we)( please)?|why (don't (you|we)|not)|how about|what about) (?!explain|tell|show|describe|remind|summari[sz]e)/;
const GENERAL = /^(what('s| is| are) (an? |the difference between )|how are you|what (time|day))|\bin general\b/;
/** One command answers these, and no file does. */
const ABOUT_STATE =
  /^(which|what) branch\b|\b(uncommitted|git status)\b|^(do|are) (all )?(the |our )?tests (still )?(pass|passing|green)\W*$/i;
const RUNS_CHECKS = /^(please )?(re-?)?run (all )?(the )?(tests?|linter|lint|build|checks)( again| please)?[.!]*$/;
const POINTS_HERE =
  /\b(the|this|that|these|those|our|my|we|here|did you|have you)\b|\w\.\w{1,4}\b|\w\/\w|`|[a-z][A-Z]|\w_\w/;

/** In "the capital of France", the article points at no code. In "the purpose of Button", it does. */
const OF_A_NAME =
  /\bthe (?!purpose|role|props|type|state|default|definition|implementation)(\w+ ){1,2}(of|in) [A-Z][a-z]+\b/g;

const isChore = (text: string): boolean =>
  text.length < 200 && [BARE, GIT_CHORE, RUNS_CHECKS].some((pattern) => pattern.test(text));

/** A question that starts with this is answered without reading the project first. */
const SKIP_RESEARCH = /^\s*quick\s*:\s*/i;

export function isAboutProject(prompt: string): boolean {
  const text = prompt.trim();
  const namesProject = /\b(this|our|my) (code|repo|project|app)/i.test(text);
  return (
    !SKIP_RESEARCH.test(text) &&
    !ABOUT_STATE.test(text) &&
    !isChore(text.toLowerCase()) &&
    POINTS_HERE.test((text.charAt(0).toLowerCase() + text.slice(1)).replace(OF_A_NAME, '')) &&
    (namesProject || !GENERAL.test(text.toLowerCase()))
  );
}

/** The route of a typed prompt, where it can be told without the model. */
export function routeOf(prompt: string, taskIds: readonly string[]): PromptRoute | undefined {
  const text = prompt.trim().toLowerCase().replace(/[‘’]/g, "'");
  const named = /^(?:\/wogi-start|please|start|do|resume|continue|work on|task|\s)*(\S+?)[.!]?$/.exec(text)?.[1];
  const id = taskIds.find((known) => [named, text].includes(known.toLowerCase()));
  if (id) return { as: 'task', id };
  if (text.startsWith('/wogi-start')) return undefined;
  // A slash command brings instructions of its own.
  if (isChore(text) || /^\/[\w:-]+(\s|$)/.test(text)) return { as: 'follow-up' };
  const sentences = text.split(/(?<=[.!?])\s+|\n+/);
  const isQuestion = (sentence: string): boolean =>
    !REQUEST.test(sentence) &&
    (sentence.endsWith('?') || (sentences.length === 1 && ASKS.test(sentence) && !/^when\b/.test(sentence)));
  return SKIP_RESEARCH.test(text) || sentences.every(isQuestion)
    ? { as: 'question', isAboutProject: isAboutProject(prompt) }
    : undefined;
}
