import { basename } from 'node:path';
import type { Task } from '../../../state/tasks/task.js';
import { stemsIn } from '../../../state/text/words.js';
import type { ChangedFile, FileKind } from './change.js';
import { isSameCode } from './comments.js';

/** What the person has asked for, as far as the type and the first words show. The patterns are English, and narrow on purpose. */

const KEEPS_BEHAVIOUR = /^(refactor(ing)?|chore|release|docs?|style|tests?|ci|build|deps)$/;
const POLITENESS = /^\W*(wogi-start )?((please|now|can you|could you|let's) )*/i;
const SAYS_REFACTOR = /^(refactor|chore\b|tidy|clean[ -]?up (the )?code)/i;
const ASKS_FOR_MORE = /\b(and|also|then|to) (also )?(fix|add|support|handle|implement|make)\b/i;
const ORDER = /^(add|implement|support|fix|handle|allow|prevent|make|return|reject|feat)\b/i;

const SUBJECTS: Record<Exclude<FileKind, 'source'>, RegExp> = {
  prose:
    /\b(docs?|document\w*|readme|changelog|typos?|spelling|wording|guide\w*|manual|section|instructions|examples?|expla\w+|licen[cs]e|(broken|dead) links?|badges?|tutorial|release notes|adr|rfc)\b/i,
  test: /^((?!(so|that|and|with|when) )\S+ ){1,5}(tests?|specs?|suite|coverage|fixtures?|snapshots?|mocks?)\b/i,
  dependency: /\b(deps?|dependenc\w+|bump\w*|upgrad\w+|updat\w+|downgrad\w+|pin|lock ?file|vulnerab\w+|audit|cve)\b/i,
};

/** Whether the task has its type from the person, and not from the agent. */
export const isPersonsType = ({ type, agentType }: Task): boolean => type !== agentType;

/** The title that the person gave, or their prompt. */
const requestOf = (task: Task): string =>
  ((task.agentType ? task.prompts[0] : task.title) ?? '').replace(POLITENESS, '');

/** That, less a prefix such as "chore:". */
const openingOf = (task: Task): string => requestOf(task).replace(/^\w+(\([^)]*\))?: */, '');

/** Whether behaviour is to stay as it is. */
export function asksForNoBehaviour(task: Task): boolean {
  if (isPersonsType(task) && task.type !== 'feature') return KEEPS_BEHAVIOUR.test(task.type);
  return SAYS_REFACTOR.test(requestOf(task)) && !ASKS_FOR_MORE.test(requestOf(task));
}

export const asksForComments = (task: Task): boolean =>
  /\b(docstrings?|jsdocs?|(doc|code) comments?)\b|\btypos? in (\S+ ){0,3}comments?\b/i.test(requestOf(task));

export const asksToDropTests = (task: Task): boolean =>
  /^(remove|delete|drop|skip|disable|quarantine) (\S+ ){0,4}(tests?|specs?)\b/i.test(openingOf(task));

export const asksToRewriteTests = (task: Task): boolean =>
  /^(update|rewrite|migrate|convert|port|rename|correct) /i.test(openingOf(task));

export const asksToChangeChecks = (task: Task): boolean =>
  /^(upgrade|update|migrate|switch|replace|change|configure|set up|enable|disable|turn (on|off)) .*(lint|ruff|flake8|mypy|tsconfig|biome|jest|vitest|mocha|pytest|runner|dev dep|test (script|command))/i.test(
    openingOf(task),
  );

/** Those of these failing tests that the task is meant to make pass. */
export function failuresToMend(task: Task, failures: readonly string[]): string[] {
  const [request = ''] = requestOf(task).split(/[.;] |\n/);
  if (!/^(fix|make|get)\b/i.test(request) && task.type !== 'bugfix') return [];

  const named = failures.filter((failure) => {
    const name = failure.split(/::| > /).at(-1) ?? '';
    return /[_ A-Z]/.test(name) && name.length > 5 && request.includes(name);
  });
  return /\b(failing|red|broken) (test suite|tests|suite)\b|\b(tests|suite) (pass|green)/i.test(request)
    ? [...failures]
    : named;
}

/** Whether a change with no source in it falls short of a fix or an order that does not speak of what was changed. */
export function missesRequest(task: Task, files: readonly ChangedFile[]): boolean {
  const request = requestOf(task);
  const isFix = isPersonsType(task) && /^(bug|hot)?fix$/.test(task.type);
  if (asksForNoBehaviour(task) || !request.includes(' ')) return false;

  const words = `${task.title}\n${request}`;
  if (files.every(isCosmetic))
    return !/\b(comments?|typos?|format\w*|white ?space|spac\w+|indent\w*|wrap\w*|docstrings?)\b/i.test(words);
  if (!isFix && !ORDER.test(request)) return false;
  return !files.some((file) => isSpokenOf(file, task, words));
}

const isCosmetic = ({ path, before, after }: ChangedFile): boolean =>
  before !== undefined &&
  after !== undefined &&
  before !== after &&
  (isSameCode(path, before, after) || before.replace(/\s/g, '') === after.replace(/\s/g, ''));

function isSpokenOf({ path, kind, before = '', after = '' }: ChangedFile, task: Task, words: string): boolean {
  if (kind === 'source' || [task.title, openingOf(task)].some((text) => SUBJECTS[kind].test(text))) return true;
  // A description may name the test that shows a bug, which is not to be changed.
  if (kind === 'test') return false;
  if (`${words}\n${task.description}`.includes(basename(path))) return true;

  const stems = stemsIn(words);
  if (kind === 'prose')
    return /^[A-Z_]+\b/.test(basename(path)) && stemsIn(basename(path)).some((stem) => stems.includes(stem));
  const known = new Set(stemsIn(before));
  return stemsIn(after).some((stem) => !known.has(stem) && stems.includes(stem));
}
