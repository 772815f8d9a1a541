import { join, resolve } from 'node:path';
import * as z from 'zod';
import { UserError } from '../errors.js';
import { asRecord, field, sameName } from '../files/fields.js';
import { parseJson } from '../files/json.js';
import { anyCase, anyCaseEnum, looseList, looseText } from '../files/lenient.js';
import { isWithin } from '../files/paths.js';
import { readJson } from '../files/read-json.js';
import { realPath } from '../files/real-path.js';
import { UnreadableFile } from '../files/text.js';
import { describeUnknownKey, isMisspelt, keysOutside } from '../files/unknown-keys.js';
import { WORKSPACE_FILE } from '../project/locate.js';
import type { Project } from '../project/project.js';
import type { Task } from '../tasks/task.js';

export const MANAGER = 'manager';

/** Messages are addressed to these. */
export const isReservedName = (name: string): boolean => /^(manager|all)$/i.test(name);

const member = anyCase(
  z.object({
    path: z.string(),
    role: anyCaseEnum(['library', 'provider', 'consumer', 'both', 'standalone']).default('standalone'),
    /** Files that others rely on, as globs. All of a library is. */
    contracts: looseList(looseText),
    /** The members that it relies on. Without this, its role decides. */
    uses: z.union([z.undefined(), looseList(looseText)]).optional(),
  }),
);
const manifest = anyCase(z.object({ name: looseText.optional(), members: z.record(z.string(), member).default({}) }));

export interface Member extends z.infer<typeof member> {
  name: string;
  /** Its absolute path. */
  root: string;
}

export const manifestPath = ({ root }: Pick<Project, 'root'>): string => join(root, WORKSPACE_FILE);

/** Undefined unless the project is a workspace's root. */
export function readMembers(project: Pick<Project, 'root'>): Member[] | undefined {
  const path = manifestPath(project);
  const file = readJson(path, manifest);
  return (
    file &&
    Object.entries(file.members).map(([name, entry]) => {
      const root = realPath(resolve(project.root, entry.path.replaceAll('\\', '/')));
      if (isReservedName(name)) throw new UnreadableFile(path, `members.${name}: this name is reserved`);
      if (root === project.root || !isWithin(root, project.root))
        throw new UnreadableFile(path, `members.${name}.path: expected a folder inside the workspace`);
      return { ...entry, name, root };
    })
  );
}

const MEMBERS_HINTS = { members: ['repos', 'repositories', 'projects', 'packages', 'services', 'workspaces'] };
const MEMBER_HINTS = { role: ['type', 'kind'], uses: ['dependsOn', 'dependencies'] };

export function unreadInManifest(path: string, text: string): string[] {
  const file = parseJson(path, text, z.unknown());
  const inMembers = Object.entries(asRecord(field(file, 'members'))).flatMap(([name, entry]) =>
    keysOutside(entry, ['path', 'role', 'contracts', 'uses'], ['members', name], MEMBER_HINTS),
  );
  return [...keysOutside(file, ['members'], [], MEMBERS_HINTS), ...inMembers]
    .filter(isMisspelt)
    .map(describeUnknownKey);
}

export function findMember(members: readonly Member[] | undefined, name: string): Member {
  const found = members?.find((each) => sameName(each.name, name));
  if (found) return found;
  throw new UserError(
    members
      ? `There is no member "${name}". There are: ${members.map((each) => each.name).join(', ')}.`
      : 'This is no workspace. "wogi workspace init" makes one.',
  );
}

const RANKS = { library: 0, provider: 1, both: 2, consumer: 3, standalone: Number.NaN };

/** Libraries go first, then providers, then consumers, and last of all the consumers' checks. */
export function comesBefore(members: readonly Member[], one: Task, other: Task): boolean {
  const rank = (task: Task): number =>
    task.stored.verifies
      ? Number.POSITIVE_INFINITY
      : RANKS[members.find(({ name }) => name === task.member)?.role ?? 'standalone'];
  return rank(one) < rank(other);
}

export const consumersOf = (members: readonly Member[], { name, role }: Member): Member[] =>
  members.filter(
    (other) =>
      other.name !== name &&
      (other.uses?.includes(name) ?? (role === 'library' ? RANKS[other.role] > 0 : /consumer|both/.test(other.role))),
  );
