import type { Level } from '../config/levels.js';
import { LEVELS } from '../config/levels.js';
import { asList, asRecord, field, fold, isRecord, meaningOf, spelling } from '../files/fields.js';

/** The list that holds a task is the truth, not its `status`. */
export const LISTS = ['inProgress', 'ready', 'blocked', 'backlog', 'recentlyCompleted'] as const;
export type List = (typeof LISTS)[number];

export interface Task {
  id: string;
  list: List;
  title: string;
  description: string | undefined;
  type: string;
  /** If the agent has made the task, the type that it chose. A person can have changed `type` since. */
  agentType: string | undefined;
  /** What the person typed that led to it, and while it was in progress. */
  prompts: string[];
  /** The workflow that it names, and whether it leaves out the steps that only wait for the person. */
  workflow: string | undefined;
  isAutomatic: boolean;
  level: Level | undefined;
  priority: string | undefined;
  dependencies: string[];
  criteria: string[];
  /** The commands that its plan gives for some of them. */
  commands: Map<string, string>;
  files: string[];
  /** The plan that it belongs to, and the task or plan that it is a part of. */
  plan: string | undefined;
  parent: string | undefined;
  /** In a workspace, the repository that it is for. */
  member: string | undefined;
  specPath: string | undefined;
  /** Criteria and reasons that wait for a person's word. */
  unverified: string[];
  /** The entry as it is stored, with the fields that wogi does not know. */
  stored: Record<string, unknown>;
}

/** The fields that people write, each with its synonyms. The first that is there is read. */
export const TASK_FIELDS = {
  id: ['id', 'taskId'],
  title: ['title', 'name', 'subject'],
  description: ['description', 'details'],
  dependencies: ['dependencies', 'dependsOn', 'blockedBy', 'deps', 'depends', 'after'],
  criteria: ['acceptanceCriteria', 'scenarios', 'acceptance', 'criteria'],
  specPath: ['specPath', 'specFile', 'spec'],
};

const PRIORITY_WORDS: Record<string, string[]> = {
  P0: ['0', 'critical', 'urgent', 'blocker', 'highest'],
  P1: ['1', 'high'],
  P2: ['2', 'medium', 'normal'],
  P3: ['3', 'low'],
  P4: ['4', 'lowest'],
};

const LEVEL_WORDS: Record<Level, string[]> = {
  L0: ['0', 'epic'],
  L1: ['1', 'story'],
  L2: ['2', 'task'],
  L3: ['3', 'subtask'],
};

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' || typeof value === 'number' ? String(value).trim() : undefined;

export function toTask(entry: unknown, list: List): Task | undefined {
  const stored = isRecord(entry) ? entry : { id: entry };
  // A long queue is read often, so each key is folded once.
  const folded = new Map(
    Object.entries(stored)
      .map(([key, value]) => [fold(key), value] as const)
      .reverse(),
  );
  const first = (...names: string[]): unknown =>
    names
      .map((name) => (Object.hasOwn(stored, name) ? stored[name] : folded.get(fold(name))))
      .find((value) => value != null);
  const texts = (value: unknown): string[] =>
    [value ?? []]
      .flat()
      .flatMap(
        (item) =>
          textOf(item) ??
          textOf(field(item, 'text') ?? field(item, 'description')) ??
          Object.values(asRecord(item))
            .flatMap((part) => textOf(part) ?? [])
            .join(' '),
      )
      .filter(Boolean);
  const id = textOf(first(...TASK_FIELDS.id));
  if (!id) return undefined;
  const typeIn = (name: string): string | undefined => textOf(first(name))?.toLowerCase().replace(/^bug$/, 'bugfix');
  const [level = '', priority] = [textOf(first('level')), textOf(first('priority'))];
  return {
    id,
    list,
    title: textOf(first(...TASK_FIELDS.title)) || id,
    type: typeIn('type') ?? 'feature',
    agentType: typeIn('agentType'),
    prompts: texts(first('prompts')),
    description: textOf(first(...TASK_FIELDS.description)),
    workflow: textOf(first('workflow')) || undefined,
    isAutomatic: first('automatic') === true,
    level: spelling(LEVELS, meaningOf(LEVEL_WORDS, level) ?? level),
    priority: priority && (meaningOf(PRIORITY_WORDS, priority) ?? priority.toUpperCase()),
    dependencies: texts(first(...TASK_FIELDS.dependencies)).flatMap((ids) => ids.split(/\s*,\s*/)),
    criteria: texts(first(...TASK_FIELDS.criteria)),
    commands: new Map(
      asList(first(...TASK_FIELDS.criteria)).flatMap((item) => {
        const [text, command] = [textOf(field(item, 'text')), textOf(field(item, 'command'))];
        return text && command ? [[text, command] as const] : [];
      }),
    ),
    files: [first('files')].flat().flatMap((file) => textOf(file) ?? []),
    plan: textOf(first('plan')),
    parent: textOf(first('parent')),
    member: textOf(first('member')),
    specPath: textOf(first(...TASK_FIELDS.specPath)),
    unverified: texts(first('unverifiedCriteria')),
    stored,
  };
}

export function statusOfTask({ list, unverified, stored }: Task): string {
  if (list === 'recentlyCompleted') return unverified.length > 0 ? 'implemented, unverified' : 'done';
  if (list === 'backlog' && stored.archivedAt) return 'archived';
  if (list === 'backlog' && stored.droppedAt) return 'dropped';
  return list === 'inProgress' ? 'in progress' : list === 'ready' && stored.parkedAt ? 'parked' : list;
}
