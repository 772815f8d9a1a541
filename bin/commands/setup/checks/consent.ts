import type { Project } from '../../../../state/project/project.js';
import { readLedger } from '../../../../state/tasks/ledger.js';
import { list } from '../../../../state/text/phrases.js';
import { installedHooks } from '../../../../supervisor/platform/git/hooks.js';
import { mustStayInSandbox } from '../../../../supervisor/verify/checks/consent.js';
import { describeChecks } from './describe.js';

export interface Dialogue {
  say(text: string): void;
  agrees(statement: string, question: string): Promise<boolean>;
}

export interface Consent {
  /** Those that wogi may run from now on. */
  commands: string[];
  /** Whether the person has just agreed, to words that name claude's sandbox. */
  leavesSandbox: boolean;
}

const QUESTION = 'Allow that on this machine?';

/** Shows what wogi would run, and asks unless the person has agreed to all of it already. `leftOut` is said first. */
export async function askConsent(
  project: Project,
  checks: { name: string; command: string }[],
  leftOut: readonly string[],
  { say, agrees }: Dialogue,
): Promise<Consent> {
  const { consented, leavesSandbox } = readLedger(project);
  const commands = checks.map(({ command }) => command);
  const earlier = { commands: commands.filter((command) => consented.includes(command)), leavesSandbox: false };

  if (checks.length === 0) {
    say([...leftOut, 'No check commands were found.'].join('\n'));
    return { commands, leavesSandbox: await askAboutHooks(project, agrees) };
  }

  const shown = [...leftOut, describeChecks(project, checks)].join('\n');
  const hasAgreedToAll = earlier.commands.length === commands.length;
  if (hasAgreedToAll && leavesSandbox) {
    say(shown);
    return earlier;
  }
  if (await agrees(shown, QUESTION)) return { commands, leavesSandbox: true };

  say(
    hasAgreedToAll
      ? "Your earlier consent stays. Where claude's sandbox is on, the agent runs the checks inside it."
      : "Without your consent, the agent runs the checks, through claude's permission prompts.",
  );
  return earlier;
}

async function askAboutHooks(project: Project, agrees: Dialogue['agrees']): Promise<boolean> {
  const hooks = mustStayInSandbox(project, { args: [] }) ? await installedHooks(project) : [];
  if (hooks.length === 0) return false;
  return agrees(
    `When wogi commits a task, git runs its hooks (${list(hooks)}) outside claude's sandbox, on code that the agent has changed.`,
    QUESTION,
  );
}
