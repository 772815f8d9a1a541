import { join } from 'node:path';
import { attempt } from '../../state/errors.js';
import { asRecord, field } from '../../state/files/fields.js';
import { readText } from '../../state/files/read.js';
import type { Environment, Project } from '../../state/project/project.js';

/** Whether the person has said yes to claude's question about trusting this very folder, or its repository. */
export function isTrustedByClaude(project: Project, env: Environment): boolean {
  const path = join(env.CLAUDE_CONFIG_DIR || project.home, '.claude.json');
  const state: unknown = attempt(() => JSON.parse(readText(path) ?? ''));
  const folders = asRecord(field(state, 'projects'));
  return [project.root, project.workTree].some((folder) => field(folders[folder], 'hasTrustDialogAccepted') === true);
}
