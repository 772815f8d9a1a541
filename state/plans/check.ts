import { asList } from '../files/fields.js';
import type { PlanVerdict } from '../tasks/ledger.js';
import type { Task } from '../tasks/task.js';
import { list } from '../text/phrases.js';
import type { Graph } from './graph.js';

type Findings = PlanVerdict['findings'];

const MOST_TASKS = 20;
const VERDICTS = { block: 'block', fix: 'proceed with fixes', caution: 'proceed with caution' } as const;

/** The worst finding decides. */
export const verdictOf = (findings: Findings): string =>
  Object.entries(VERDICTS).find(([severity]) => findings.some((finding) => finding.severity === severity))?.[1] ??
  'proceed';

export const describeVerdict = (findings: Findings): string =>
  [`Verdict: ${verdictOf(findings)}`, ...findings.map(({ severity, text }) => `- ${severity}: ${text}`)].join('\n');

/** A task's id as its plan gives it. In the queue it follows the plan's own. */
export const keyOf = ({ id, plan, stored }: Task): string => String(stored.key ?? id.replace(`${plan}.`, ''));

/** All that can be told about a plan without a model. */
export function checkPlan(graph: Graph, plan: Task, exists: (path: string) => boolean): Findings {
  const members = graph.membersOf(plan);
  const leaves = members.filter((task) => graph.isLeaf(task));
  const open = leaves.filter((task) => task.list !== 'recentlyCompleted');
  const found = (severity: keyof typeof VERDICTS, texts: string[]): Findings =>
    [...new Set(texts)].map((text) => ({ severity, text }));
  const earlier = new Map(leaves.map((task) => [task, ancestorsOf(graph, task)]));
  const cyclic = leaves.filter((task) => earlier.get(task)?.has(task));
  const created = new Set(members.flatMap(({ stored }) => asList(stored.creates)));
  const covered = new Set(members.flatMap(({ stored }) => asList(stored.covers).map(String)));
  const short = (id: string): string => id.replace(`${plan.id}.`, '');
  return [
    ...found('block', [
      ...(members.length === 0 ? ['The plan has no tasks.'] : []),
      ...members
        .filter((task) =>
          members.some((other) => other !== task && keyOf(other).toLowerCase() === keyOf(task).toLowerCase()),
        )
        .map((task) => `The id ${keyOf(task)} is used twice.`),
      ...(cyclic.length > 0 ? [`There is a cycle through ${list(cyclic.map(keyOf))}.`] : []),
      ...members
        .filter((task) => graph.lineage(task).at(-1) !== plan && !graph.lineage(task).includes(plan))
        .map((task) => `The parent of ${keyOf(task)} is missing, or its own child.`),
      ...members.flatMap((task) =>
        task.dependencies
          .filter((id) => !graph.get(id))
          .map(
            (id) =>
              `${keyOf(task)} comes after ${short(id)}, which is ${id.includes('CROSS::') ? 'unresolved' : 'no task'}.`,
          ),
      ),
    ]),
    ...found('fix', [
      ...open.filter(({ criteria }) => criteria.length === 0).map((task) => `${keyOf(task)} has no criteria.`),
      ...members
        .filter((task) => !graph.isLeaf(task) && task.commands.size > 0)
        .map((task) => `${keyOf(task)} has parts, so its own criteria are never run. Give them to one of the parts.`),
      ...open.flatMap((task) =>
        task.dependencies
          .filter((id) => graph.get(id)?.stored.droppedAt)
          .map(
            (id) =>
              `${keyOf(task)} comes after ${short(id)}, which is dropped. "wogi task edit ${task.id} --after" changes that.`,
          ),
      ),
      ...asList(plan.stored.requirements).flatMap((text, index) =>
        covered.has(String(index + 1)) ? [] : `No task covers requirement ${index + 1}: ${text}`,
      ),
      ...open.flatMap((task) =>
        task.files
          .filter((path) => !/[*?{]/.test(path) && !created.has(path) && !exists(path))
          .map((path) => `${keyOf(task)} names ${path}, which is missing, and which no task creates.`),
      ),
    ]),
    ...found('caution', [
      ...(leaves.length > MOST_TASKS
        ? [`${leaves.length} tasks are too many for one plan; ${MOST_TASKS} is the most.`]
        : []),
      ...open
        .flatMap((task, index) =>
          open.slice(index + 1).flatMap((other) => {
            const shared = task.files.filter((path) => other.member === task.member && other.files.includes(path));
            const isOrdered = earlier.get(task)?.has(other) || earlier.get(other)?.has(task);
            return shared.length > 0 && !isOrdered
              ? `${keyOf(task)} and ${keyOf(other)} are parallel, and share ${list(shared)}.`
              : [];
          }),
        )
        .slice(0, MOST_TASKS),
    ]),
  ];
}

export function ancestorsOf(graph: Graph, task: Task): Set<Task> {
  const found = new Set(graph.sourcesOf(task));
  for (const each of found) for (const source of graph.sourcesOf(each)) found.add(source);
  return found;
}
