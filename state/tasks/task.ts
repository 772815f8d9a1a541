import type { Level } from '../config/levels.js';
import { LEVELS } from '../config/levels.js';
import { asList, asRecord, field, isRecord, spelling } from '../files/fields.js';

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

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' || typeof value === 'number' ? String(value).trim() : undefined;

export function toTask(entry: unknown, list: List): Task | undefined {
  const stored = isRecord(entry) ? entry : { id: entry };
  const first = (...names: string[]): unknown =>
    names.map((name) => field(stored, name)).find((value) => value != null);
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
  const id = textOf(first('id'));
  if (!id) return undefined;
  const typeIn = (name: string): string | undefined => textOf(first(name))?.toLowerCase().replace(/^bug$/, 'bugfix');
  return {
    id,
    list,
    title: textOf(first('title')) || id,
    type: typeIn('type') ?? 'feature',
    agentType: typeIn('agentType'),
    prompts: texts(first('prompts')),
    description: textOf(first('description')),
    workflow: textOf(first('workflow')) || undefined,
    isAutomatic: first('automatic') === true,
    level: spelling(LEVELS, textOf(first('level')) ?? ''),
    priority: textOf(first('priority'))?.toUpperCase(),
    dependencies: texts(first('dependencies', 'dependsOn', 'blockedBy')).flatMap((ids) => ids.split(/\s*,\s*/)),
    criteria: texts(first('acceptanceCriteria', 'scenarios')),
    commands: new Map(
      asList(first('acceptanceCriteria')).flatMap((item) => {
        const [text, command] = [textOf(field(item, 'text')), textOf(field(item, 'command'))];
        return text && command ? [[text, command] as const] : [];
      }),
    ),
    files: [first('files')].flat().flatMap((file) => textOf(file) ?? []),
    plan: textOf(first('plan')),
    parent: textOf(first('parent')),
    member: textOf(first('member')),
    specPath: textOf(first('specPath')),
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
