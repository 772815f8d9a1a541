import { basename } from 'node:path';
import type { Task } from '../../../state/tasks/task.js';
import { stemsIn } from '../../../state/text/words.js';
import type { ChangedFile, FileKind } from './change.js';

const KEEPS_BEHAVIOUR = /^(refactor(ing)?|chore|release|docs?|style|tests?|ci|build|deps)$/;
const SAYS_REFACTOR =
  /^\W*(\/wogi-start )?((please|now|can you|could you|let's) )*(refactor|chore\b|tidy|clean[ -]?up (the )?code)/i;
const ASKS_FOR_MORE = /\b(and|also|then|to) (also )?(fix|add|support|handle|implement|make)\b/i;
const ASKS_FOR_BEHAVIOUR =
  /^\W*((please|now|can you|could you) )*(add|implement|support|fix|handle|allow|prevent|make|return|reject|feat)\b\S*( \S+){2}/im;

const MENTIONS: Record<Exclude<FileKind, 'source'>, RegExp> = {
  prose:
    /\b(doc|readme|changelog|typo|spelling|wording|guide|manual|section|instruction|example|explain|describe|note|licen[cs]e|link|badge|tutorial|page|translat|adr|rfc)/i,
  test: /test|\b(spec|cover|flak|fixture|snapshot|ci\b|mock)/i,
  dependency: /\b(dep(s|endenc)|bump|upgrad|updat|downgrad|pin|version|packag|librar|install|lock|vulnerab|audit|cve)/i,
};

/** Whether the task has its type from the person, and not from the agent. */
export const isPersonsType = ({ type, agentType }: Task): boolean => type !== agentType;

/** How the person opened the request, less a prefix such as "chore:". */
const openingOf = (task: Task): string =>
  ((task.agentType ? task.prompts[0] : task.title) ?? '').replace(/^(\w+(\([^)]*\))?: *)?(please )?/i, '');

export const asksToDropTests = (task: Task): boolean =>
  /^(remove|delete|drop|skip|disable|quarantine) (\S+ ){0,4}(tests?|specs?)\b/i.test(openingOf(task));

export const asksToChangeChecks = (task: Task): boolean =>
  /^(upgrade|update|migrate|switch|replace|configure|set up|enable|disable|turn (on|off)) .*(lint|ruff|flake8|mypy|tsconfig|biome|jest|vitest|mocha|pytest|runner|dev dep)/i.test(
    openingOf(task),
  );

/** Whether the person has said, by the type or in so many words, that behaviour is to stay as it is. */
export function asksForNoBehaviour(task: Task): boolean {
  if (isPersonsType(task) && task.type !== 'feature') return KEEPS_BEHAVIOUR.test(task.type);
  const [request = ''] = task.agentType ? task.prompts : [task.title];
  return SAYS_REFACTOR.test(request) && !ASKS_FOR_MORE.test(request);
}

/**
 * Whether a change with no source in it falls short of a request that plainly asks for behaviour. It takes a bug fix, or
 * an English order, in which nothing speaks of what was changed.
 */
export function missesRequest(task: Task, files: readonly ChangedFile[]): boolean {
  const words = [task.title, task.description, ...task.prompts, ...task.criteria].join('\n');
  const isBugFix = task.type === 'bugfix' && isPersonsType(task);
  const isOrder = (task.agentType ? task.prompts : [task.title]).some((text) => ASKS_FOR_BEHAVIOUR.test(text));
  if (asksForNoBehaviour(task) || !(isBugFix || isOrder)) return false;

  const stems = stemsIn(words);
  const isMentioned = ({ path, kind, before = '', after = '' }: ChangedFile): boolean => {
    if (kind === 'source' || MENTIONS[kind].test(words) || words.includes(basename(path))) return true;
    if (kind === 'prose')
      return stemsIn(basename(path).replace(/\.\w+$/, '')).some(
        (stem) => /^[A-Z_]+\b/.test(basename(path)) && stems.includes(stem),
      );
    const known = new Set(stemsIn(before));
    return kind === 'dependency' && stemsIn(after).some((stem) => !known.has(stem) && stems.includes(stem));
  };
  return !files.some(isMentioned);
}
