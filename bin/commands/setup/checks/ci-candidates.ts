import type { Folder } from './files/folder.js';
import type { Step } from './files/steps.js';
import { CHECK_NAMES, type CheckName } from './languages/language.js';
import { isToolFor } from './languages/tools.js';
import { follow } from './scripts/follow.js';

const NEEDS_CI_SHELL = /[$`<>\n]/;
const MORE_THAN_A_CHECK = /\b(docker|sudo|install|publish|deploy|release|upload|e2e)\b/;
const TEST_SCRIPT = /^((ba)?sh )?(\S*[/_-])?tests?(\.sh)?$/;

/** The commands that CI runs in this folder for this check and no other. They serve when nothing has a usual name. */
export function ciCandidates(check: CheckName, folder: Folder, ci: Step[]): string[] {
  if (check === 'build') return [];
  const others = CHECK_NAMES.filter((name) => name !== check && name !== 'build');

  const serves = ({ source }: Step): boolean => {
    if (NEEDS_CI_SHELL.test(source)) return false;
    const { scripts, steps } = follow(source, folder);
    if (steps.some((step) => MORE_THAN_A_CHECK.test(step.line))) return false;
    if (check === 'test' && scripts.length > 0 && TEST_SCRIPT.test(source)) return true;

    const makes = (name: CheckName): boolean => steps.some((step) => isToolFor(name, step));
    // A linter that CI calls directly is often installed only there.
    return check === 'test' ? makes(check) : scripts.length > 0 && makes(check) && !others.some(makes);
  };

  return ci
    .filter((step) => step.folder.path === folder.path)
    .filter(serves)
    .map(({ source }) => source);
}
