import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { attempt } from '../errors.js';
import { realPath } from '../files/real-path.js';
import type { Environment } from './project.js';

export const isProgram = (path: string): boolean =>
  attempt(() => statSync(path, { throwIfNoEntry: false })?.isFile() && (accessSync(path, constants.X_OK) ?? true)) ===
  true;

export function onPath(name: string, env: Environment): string | undefined {
  // A relative entry would let a project choose the program. A link named claude may lead back to wogi.
  const folders = (env.PATH ?? '').split(delimiter).filter((folder) => folder.startsWith('/'));
  const self = realPath(process.argv[1] ?? '/');
  return folders.map((folder) => join(folder, name)).find((path) => isProgram(path) && realPath(path) !== self);
}
