import * as z from 'zod';
import { claudeSettingsFiles } from '../../../../state/config/claude-settings.js';
import { readJson } from '../../../../state/files/read-json.js';
import { detectMode } from '../../../../state/project/mode.js';
import type { Environment, Project } from '../../../../state/project/project.js';
import { workflowOffText } from '../../../../state/session/workflow-off.js';
import { readLedger } from '../../../../state/tasks/ledger.js';
import { clip } from '../../../../state/text/phrases.js';
import { oneLine } from '../../../../state/text/printable.js';
import { toolsUrl } from '../../../../supervisor/claude/launch/extensions.js';
import { askPolicy } from '../../../../supervisor/claude/settings/policy.js';
import { setUpOf, whyHooksAreOff, whyToolsAreOff } from '../../../../supervisor/claude/settings/restrictions.js';
import { isSandboxOn, isSandboxSwitchedOff, whyPortIsClosed } from '../../../../supervisor/claude/settings/sandbox.js';
import { runningSessions } from '../../../../supervisor/platform/running-sessions.js';
import { type Trial, tryClaude } from '../../../../supervisor/server/runners/trial.js';
import { askStatus } from '../../sessions.js';
import type { Check, Finding } from './check.js';

const UNTRIED = { found: 'not tried', fix: 'Correct what has failed above.' };

/** The checks of claude's set-up. They share one real start of claude in the project. */
export function claudeChecks(project: Project, env: Environment): Check[] {
  // A claude that is missing has failed in its own row already.
  const tried = (async () => tryClaude(project, env))().catch(() => undefined);
  const after = (look: (trial: Trial) => Finding | Promise<Finding>) => async (): Promise<Finding> => {
    const trial = await tried;
    return trial && !trial.launch.gatesOff ? look(trial) : UNTRIED;
  };

  return [
    {
      name: 'hooks',
      fix: 'Correct that file: claude skips a settings file that it cannot read.',
      look: async () => checkHooks(project, env, await tried),
    },
    { name: 'tools', look: after(checkTools) },
    { name: 'sandbox', look: after(checkSandbox) },
    { name: 'policy', look: after(checkPolicy) },
  ];
}

async function checkHooks(project: Project, env: Environment, trial: Trial | undefined): Promise<Finding> {
  const isSilent = trial !== undefined && !trial.isHookHeard;
  const policy = trial?.launch.policy ?? (isSilent ? await askPolicy(trial.launch) : undefined);
  const cause = whyHooksAreOff(setUpOf(project, { args: [], env, policy }));
  if (cause) throw failure(`GATES OFF: ${cause}`);

  for (const { path } of claudeSettingsFiles(project)) readJson(path, z.object({}));
  if (!trial) return UNTRIED;
  if (isSilent)
    throw new Error(
      `GATES OFF: claude was started, and its hook did not arrive: ${complaintOf(trial)}\nMend that, or look for a cause with "wogi -- doctor".`,
    );

  const sessions = await Promise.allSettled(runningSessions(project).map(askStatus));
  const running = sessions.map((result) => result.status === 'fulfilled' && result.value.gates.cause).find(Boolean);
  if (running)
    return {
      found: `GATES OFF in a running wogi: ${running}`,
      fix: 'Check the flags and --settings that it was started with.',
    };
  return trial.isTrusted
    ? 'claude was started here, and its hook arrived'
    : "claude's hook arrived; this folder's own settings were only read, since claude does not trust it yet";
}

async function checkTools(trial: Trial): Promise<Finding> {
  const { project, env, hooks, policy } = trial.launch;
  if (detectMode(project).name !== 'workflow') return 'needed only in workflow mode';

  const inForce = trial.areToolsTaken ? policy : await askPolicy(trial.launch);
  const cause = whyToolsAreOff(setUpOf(project, { args: [], env, policy: inForce }), toolsUrl(hooks));
  if (cause) throw failure(workflowOffText(cause));
  if (trial.areToolsTaken) return "claude connected to wogi's tools";
  if (trial.areToolsDisabled)
    throw failure(workflowOffText(`wogi is disabled in claude's list of MCP servers. Enable it with "/mcp" in wogi.`));
  throw new Error(
    `${workflowOffText(`claude did not connect to wogi's tools: ${complaintOf(trial)}`)}\nMend that, or look at "/mcp" in wogi.`,
  );
}

function checkSandbox({ launch, complaint }: Trial): Finding {
  const { project, env, policy } = launch;
  const { stack, layers } = setUpOf(project, { args: [], env, policy });
  if (!isSandboxOn(stack) || isSandboxSwitchedOff(stack)) return "claude's sandbox is off";

  const [, cause, fix] = /Sandbox disabled: ([^·\n]+)(?:· (.*))?/.exec(complaint) ?? [];
  if (cause) return { found: `claude runs commands without it: ${cause.trim()}`, fix };

  const closed = whyPortIsClosed(layers);
  const found = closed
    ? `on; ${closed} closes wogi's port, so each hook runs a command, which is slower`
    : 'on; wogi opens only its own port in it';
  const { consented, leavesSandbox } = readLedger(project);
  return consented.length > 0 && !leavesSandbox
    ? {
        found: `${found}. Your consent to the checks does not cover leaving it, so the agent has to run them`,
        fix: 'Run "wogi init" to let wogi run them outside the sandbox.',
      }
    : found;
}

function checkPolicy({ launch: { cautions } }: Trial): Finding {
  const found = Object.values(cautions).filter(Boolean).join(' ');
  return found ? { found } : 'nothing else limits wogi';
}

/** A cause's last sentence is its fix. */
const failure = (cause: string): Error => new Error(cause.replace(/\. (?!.*\. )/, '.\n'));

const complaintOf = ({ complaint }: Trial): string => clip(oneLine(complaint.trim()), 400) || 'claude gave no reason';
