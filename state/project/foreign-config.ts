import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, UserError } from '../errors.js';
import { readText } from '../files/read.js';
import { hasOnlyForeignKeys } from './config-keys.js';
import type { Project } from './project.js';
import { hasWogiFlowHooks } from './wogiflow-hooks.js';

/** Only wogi and WogiFlow put these beside a config. */
const OWN_FILES = ['wogi.schema.json', 'state/ready.json', 'state/request-log.md', 'templates/claude-md.hbs'];

export const FOREIGN_CONFIG =
  "The workflow is off: .workflow/config.json is another tool's, with none of wogi's settings.";

/** Many tools keep a `.workflow/config.json`. */
export function hasForeignConfig({ root }: Pick<Project, 'root'>): boolean {
  const folder = join(root, '.workflow');
  const text = attempt(() => readText(join(folder, 'config.json')));
  if (text === undefined || OWN_FILES.some((name) => existsSync(join(folder, name)))) return false;
  return hasOnlyForeignKeys(text) && !hasWogiFlowHooks(root);
}

/** For commands that would write the config, or the workflow's files beside it. */
export function refuseForeignConfig(project: Pick<Project, 'root'>): void {
  if (hasForeignConfig(project))
    throw new UserError(
      `${FOREIGN_CONFIG}\nwogi leaves it alone. To use the workflow, move it away. If it is meant for wogi, add "process": "light" to it.`,
    );
}
