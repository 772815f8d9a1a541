import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../errors.js';
import { visibleIn } from '../files/folders.js';
import { readText } from '../files/read.js';
import { WORKSPACE_FILE } from './locate.js';
import type { Project } from './project.js';

export interface Mode {
  name: 'guard' | 'workflow' | 'follow';
  framework?: string;
}

export const WOGIFLOW_HOOK = /scripts[\\/]+hooks[\\/]+entry[\\/]+claude-code[\\/]/;

export const projectConfigPath = ({ root }: Project): string => join(root, '.workflow/config.json');

export const describeMode = ({ name, framework }: Mode): string => (framework ? `${name} ${framework}` : name);

export function detectMode(project: Project): Mode {
  const { root } = project;
  if (hasWogiFlowHooks(root)) return { name: 'follow', framework: 'WogiFlow' };
  if (existsSync(projectConfigPath(project)) || existsSync(join(root, WORKSPACE_FILE))) return { name: 'workflow' };
  const framework = Object.entries(FRAMEWORK_MARKS).find(([, isPresent]) => isPresent(root))?.[0];
  return framework ? { name: 'follow', framework } : { name: 'guard' };
}

const hasWogiFlowHooks = (root: string): boolean =>
  ['settings.json', 'settings.local.json'].some((name) =>
    WOGIFLOW_HOOK.test(attempt(() => readText(join(root, '.claude', name))) ?? ''),
  );

const FRAMEWORK_MARKS: Record<string, (root: string) => boolean> = {
  Forge: (root) => existsSync(join(root, '.forge/state')),
  'Claude-Code-Workflow': (root) =>
    ['.workflow', '.workflow/active'].some((folder) =>
      visibleIn(join(root, folder)).some((name) => name.startsWith('WFS-')),
    ),
  guardrail: (root) => existsSync(join(root, '.workflow/index.yml')),
};
