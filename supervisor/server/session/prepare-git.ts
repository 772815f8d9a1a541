import { shareSettingsWithGit } from '../../claude/settings/git-variables.js';
import { isTrustedByClaude } from '../../claude/settings/trust.js';
import { showGitHealth } from '../../platform/git/health.js';
import type { Core } from './core.js';

/** Has wogi's git see what the agent's will, and shows what it cannot do. A worker runs in its session's process. */
export function prepareGit({ launch, project, bus }: Core): void {
  if (launch.worker) return;

  const prepare = (isTrusted: () => boolean): void => {
    bus.tolerate('git-settings', () => shareSettingsWithGit(project, launch.args, isTrusted));
    void showGitHealth(project, bus);
  };
  // Claude asks for trust only in a terminal, and sends no hook until it has it.
  let isTrusted = launch.kind !== 'interactive';
  prepare(() => (isTrusted ||= isTrustedByClaude(project)));
  if (!isTrusted) bus.once('gates-on', () => prepare(() => true));
}
