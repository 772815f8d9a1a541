import { join } from 'node:path';
import * as z from 'zod';
import { readJson } from '../../../state/files/read-json.js';
import type { Project } from '../../../state/project/project.js';
import { choose, type Rejection } from './checks/choose.js';
import { combine } from './checks/combine.js';
import { readCiSteps } from './checks/files/ci.js';
import { Folder } from './checks/files/folder.js';
import { CHECK_NAMES, type CheckName } from './checks/languages/language.js';
import { hasTests, partsBelow, partsIn } from './checks/parts.js';

export type Scripts = Partial<Record<string, string>>;

export interface FoundCheck {
  name: CheckName;
  command: string | undefined;
  rejected: Rejection[];
}

/** Finds the project's check commands by reading its files. It runs nothing. What the project names itself wins. */
export function findChecks(project: Project): FoundCheck[] {
  // A broken package.json is an error to show, not a project without checks.
  readJson(join(project.root, 'package.json'), z.unknown());

  const root = new Folder(project);
  const ci = readCiSteps(root);
  const own = partsIn(root, ci);
  const parts = [...own, ...partsBelow(root, own, ci)];

  return CHECK_NAMES.map((name) => {
    const { chosen, rejected } = choose({ check: name, parts, ci });
    return { name, command: chosen.length > 0 ? combine(chosen) : undefined, rejected };
  });
}

export const detectChecks = (project: Project): Scripts =>
  Object.fromEntries(findChecks(project).flatMap(({ name, command }) => (command ? [[name, command]] : [])));

/** Whether this folder itself, and not one below it, holds a project with tests. */
export const hasOwnTests = (project: Project, path: string): boolean =>
  partsIn(new Folder(project, path), []).some(hasTests);
