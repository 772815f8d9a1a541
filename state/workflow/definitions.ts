import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type * as z from 'zod';
import { UserError } from '../errors.js';
import { namesIn } from '../files/folders.js';
import { readText } from '../files/read.js';
import { parseYaml } from '../files/yaml.js';
import type { Project } from '../project/project.js';
import { BUILT_IN, type Workflow } from './phases.js';
import forge from './shipped/forge.yaml';
import guardrail from './shipped/guardrail.yaml';
import planExecute from './shipped/plan-execute.yaml';
import steps from './shipped/steps.yaml';
import { workflowFile } from './workflow-file.js';

export interface Definition {
  name: string;
  description: string;
  phases: Workflow;
  /** Its YAML. The built-in one has none. */
  source?: string;
}

export const DEFAULT_WORKFLOW = 'default';
const SHIPPED: Record<string, string> = { forge, guardrail, 'plan-execute': planExecute, steps };
const folderOf = ({ root }: Project): string => join(root, '.workflow/workflows');

export function definitionPath(project: Project, name: string): string {
  const short = join(folderOf(project), `${name}.yml`);
  return existsSync(short) ? short : join(folderOf(project), `${name}.yaml`);
}

export const ownWorkflows = (project: Project): string[] =>
  namesIn(folderOf(project)).flatMap((name) => /^(\w[\w.-]*)\.ya?ml$/.exec(name)?.[1] ?? []);

export const workflowNames = (project: Project): string[] => [
  ...new Set([DEFAULT_WORKFLOW, ...Object.keys(SHIPPED), ...ownWorkflows(project)]),
];

const parsed = new Map<string, z.infer<typeof workflowFile>>();

/** A project's own file wins over a shipped workflow of the same name. */
export function readDefinition(project: Project, name: string): Definition {
  const path = definitionPath(project, name);
  const source = /^\w[\w.-]*$/.test(name)
    ? (readText(path) ?? (Object.hasOwn(SHIPPED, name) ? SHIPPED[name] : undefined))
    : undefined;
  if (source === undefined && name === DEFAULT_WORKFLOW)
    return { name, description: 'Explore, approve, code and prove, by level', phases: BUILT_IN };
  if (source === undefined)
    throw new UserError(`There is no workflow "${name}". There are: ${workflowNames(project).join(', ')}.`);
  const definition = parsed.get(source) ?? parseYaml(path, source, workflowFile);
  parsed.set(source, definition);
  return { name, source, ...definition };
}
