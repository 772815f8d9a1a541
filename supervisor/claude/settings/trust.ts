import { join } from 'node:path';
import { parseClaudeSettings } from '../../../state/config/claude-settings.js';
import { attempt } from '../../../state/errors.js';
import { asRecord } from '../../../state/files/fields.js';
import { ancestors } from '../../../state/files/paths.js';
import { readText } from '../../../state/files/read.js';
import type { Project } from '../../../state/project/project.js';

/** Whether claude has on record that the person trusts this folder, or one above it in the same work tree. */
export function isTrustedByClaude({ cwd, workTree, home, claudeHome }: Project): boolean {
  const folder = claudeHome === join(home, '.claude') ? home : claudeHome;
  const projects = asRecord(parseClaudeSettings(attempt(() => readText(join(folder, '.claude.json')))).projects);
  return ancestors(cwd)
    .filter((each) => each.length >= workTree.length)
    .some((each) => asRecord(projects[each]).hasTrustDialogAccepted === true);
}
