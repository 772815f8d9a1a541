import { type ForeignTask, inNumberOrder } from './foreign.js';

const ITEM = /^([ \t]*)(?:[-*+]|\d+[.)]) +\[(.)\] +(.*)$/gmu;
const TICK = /[x✓✔✅]/iu;
/** An id at the start of an item: bare, bold, in backticks or as a link. */
const ID = /^[*`[]*([A-Za-z][\w-]*?\d+(?:\.\w+)*[a-z]?)(?![\w-])(?:\]\([^)]*\))?[*`\]]*[\s:：.–—-]*(.*)/;
const BOLD = /^\*\*(.+?)\*\*:? *(.*)/;

/** The tasks in Claude-Code-Workflow's `TODO_LIST.md`. Where one is mentioned again, as in a checklist, the first counts. */
export function listedTasks(text: string, knownIds: readonly string[]): ForeignTask[] {
  const prefixes = new Set(['impl', 'task', 't', ...knownIds.map(prefixOf)]);
  const items = [...text.matchAll(ITEM)].flatMap(([, indent = '', mark = '', words = '']) => {
    const named = ID.exec(words);
    const [, id, title = ''] = (named?.[1] && prefixes.has(prefixOf(named[1])) ? named : BOLD.exec(words)) ?? [];
    return id ? [{ id, title, depth: indent.length, isTicked: TICK.test(mark) }] : [];
  });

  return items
    .map(
      ({ id, title, depth, isTicked }, index): ForeignTask => ({
        id,
        parent: items.slice(0, index).findLast((outer) => outer.depth < depth)?.id,
        title: title.replace(/ +(→|->) .*|\*\*/g, '').trim() || id,
        status: isTicked ? 'completed' : 'ready',
        after: [],
        files: [],
        criteria: [],
      }),
    )
    .filter((task, index, all) => all.findIndex(({ id }) => sameId(id, task.id)) === index);
}

const prefixOf = (id: string): string => /^[a-z]*/.exec(id.toLowerCase())?.[0] ?? '';

/** `IMPL-001` and `impl-1` are one task. */
export const sameId = (one: string, other: string): boolean => inNumberOrder(`${one} `, `${other} `) === 0;
