import { existsSync, readdirSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import * as z from 'zod';
import { attempt, UserError } from '../../../state/errors.js';
import { asRecord, field, spelling } from '../../../state/files/fields.js';
import { entriesIn } from '../../../state/files/folders.js';
import { editJson } from '../../../state/files/json-edit.js';
import { readJson } from '../../../state/files/read-json.js';
import { realPath } from '../../../state/files/real-path.js';
import { refuseForeignConfig } from '../../../state/project/foreign-config.js';
import { locateProject } from '../../../state/project/locate.js';
import { detectMode } from '../../../state/project/mode.js';
import { updateFile } from '../../../state/store/update-file.js';
import { columns } from '../../../state/text/columns.js';
import { isReservedName, type Member, manifestPath, readMembers } from '../../../state/workspace/manifest.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { requirePerson } from '../sessions.js';

const SERVERS = /^(express|fastify|koa|hono|@nestjs\/core|@hapi\/hapi|@apollo\/server)$/;
const CLIENTS = /^(react|vue|svelte|next|nuxt|@angular\/core|solid-js|expo)$/;
const CONTRACTS = /^((openapi|swagger)\.(ya?ml|json)|.*\.(proto|graphql))$/;

export async function run({ project, operands: [verb = 'list'] }: CommandInput): Promise<CommandResult> {
  const here = verb === 'init' ? { ...project, root: realPath(process.cwd()) } : project;
  if (verb === 'init') {
    await requirePerson(project);
    refuseForeignConfig(here);
    const known = readMembers(here) ?? [];
    const found = repositoriesIn(here.root, 2);
    if (found.length + known.length === 0)
      throw new UserError(`There is no git repository in ${here.root}.\nRun this in the folder that holds them.`);
    await updateFile(
      here,
      manifestPath(here),
      (text = `${JSON.stringify({ name: basename(here.root), members: {} }, null, 2)}\n`) =>
        found
          .filter((root) => !known.some((member) => member.root === root))
          .reduce((json, root) => {
            const isTaken =
              isReservedName(basename(root)) ||
              spelling(
                [
                  ...known.map(({ name }) => name),
                  ...found.filter((other) => other !== root).map((other) => basename(other)),
                ],
                basename(root),
              );
            const contracts = readdirSync(root).filter((name) => CONTRACTS.test(name));
            const entry = {
              path: `./${relative(here.root, root)}`,
              role: roleOf(root, found, contracts),
              ...(contracts.length > 0 && { contracts }),
            };
            return editJson(
              json,
              [
                'members',
                isTaken
                  ? `${relative(here.root, root).replaceAll('/', '-')}-${known.length + found.indexOf(root) + 1}`
                  : basename(root),
              ],
              entry,
            );
          }, text),
    );
  }
  const members = readMembers(here);
  if (!members) throw new UserError('This is no workspace. "wogi workspace init" makes one.');
  const advice = ({ root }: Member): string =>
    detectMode(locateProject(root, process.env)).name === 'workflow' ? '' : 'run "wogi init" there, for its checks';
  return {
    data: members,
    text: [
      columns(members.map((member) => [member.name, member.role, member.path, advice(member)])),
      ...(verb === 'init'
        ? [
            `The roles are guesses; correct them in ${basename(manifestPath(here))}. wogi in this folder is the manager.`,
          ]
        : []),
    ].join('\n'),
  };
}

function repositoriesIn(folder: string, depth: number): string[] {
  const inside = entriesIn(folder).filter((entry) => entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name));
  return inside
    .map(({ name }) => join(folder, name))
    .sort()
    .flatMap((path) => (existsSync(join(path, '.git')) ? path : depth > 1 ? repositoriesIn(path, depth - 1) : []));
}

function roleOf(root: string, all: string[], contracts: string[]): Member['role'] {
  const packageOf = (folder: string): unknown => attempt(() => readJson(join(folder, 'package.json'), z.unknown()));
  const needs = (folder: string): string[] =>
    ['dependencies', 'devDependencies'].flatMap((key) => Object.keys(asRecord(field(packageOf(folder), key))));
  const name = basename(root).toLowerCase();
  if (
    all.some((other) => needs(other).includes(String(field(packageOf(root), 'name')))) ||
    /\b(lib|library|shared|common|core|sdk|types)\b/.test(name)
  )
    return 'library';
  const provides =
    contracts.length > 0 ||
    needs(root).some((each) => SERVERS.test(each)) ||
    /\b(api|server|backend|service)\b/.test(name);
  const consumes =
    needs(root).some((each) => CLIENTS.test(each)) || /\b(web|app|frontend|client|ui|mobile)\b/.test(name);
  if (provides || consumes) return provides ? (consumes ? 'both' : 'provider') : 'consumer';
  return all.some((other) => needs(root).includes(String(field(packageOf(other), 'name')))) ? 'consumer' : 'standalone';
}
