import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type ParseError, parse } from 'jsonc-parser';
import { attempt } from '../errors.js';
import { isRecord } from '../files/fields.js';
import { visibleIn } from '../files/folders.js';
import { readText } from '../files/read.js';
import { hasForeignConfig } from './foreign-config.js';
import { WORKSPACE_FILE } from './locate.js';
import type { Project } from './project.js';
import { hasWogiFlowHooks } from './wogiflow-hooks.js';

export interface Mode {
  name: 'guard' | 'workflow' | 'follow';
  framework?: string;
}

export const projectConfigPath = ({ root }: Project): string => join(root, '.workflow/config.json');

export const describeMode = ({ name, framework }: Mode): string => (framework ? `${name} ${framework}` : name);

export function detectMode(project: Project): Mode {
  const { root } = project;
  if (hasWogiFlowHooks(root)) return { name: 'follow', framework: 'WogiFlow' };
  const hasOwnConfig = existsSync(projectConfigPath(project)) && !hasForeignConfig(project);
  if (hasOwnConfig || hasManifest(root)) return { name: 'workflow' };
  const framework = Object.entries(FRAMEWORK_MARKS).find(([, isPresent]) => isPresent(root))?.[0];
  return framework ? { name: 'follow', framework } : { name: 'guard' };
}

/** A manifest that is not even JSON names no members to manage. In guard mode, the agent is free to repair it. */
function hasManifest(root: string): boolean {
  const text = attempt(() => readText(join(root, WORKSPACE_FILE)));
  const errors: ParseError[] = [];
  return text !== undefined && isRecord(parse(text, errors, { allowTrailingComma: true })) && errors.length === 0;
}

const FRAMEWORK_MARKS: Record<string, (root: string) => boolean> = {
  Forge: (root) => existsSync(join(root, '.forge/state')),
  'Claude-Code-Workflow': (root) =>
    ['.workflow', '.workflow/active'].some((folder) =>
      visibleIn(join(root, folder)).some((name) => name.startsWith('WFS-')),
    ),
  guardrail: (root) => existsSync(join(root, '.workflow/index.yml')),
};
