import { effectsOf } from '../../../gates/calls/tools.js';
import { runChain } from '../../../gates/chain.js';
import { strictest } from '../../../gates/definition/gate.js';
import { describeEffect } from '../../../gates/effects/describe.js';
import { type Effect, mayChangeFiles } from '../../../gates/effects/effect.js';
import type { Coverage } from '../../../gates/facts/facts.js';
import type { Settings } from '../../../gates/facts/settings.js';
import { keepsBackupRefs, refsAtRisk } from '../../../gates/safety/git-safety.js';
import { messageOf } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import { showPath } from '../../../state/project/project.js';
import { readStoredGrants } from '../../../state/review/stored-grants.js';
import { clip, shellQuote } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { asOnDisk } from '../../../supervisor/agent/calls/as-on-disk.js';
import { cleanWorktrees } from '../../../supervisor/agent/calls/clean-worktrees.js';
import { gatherFacts, type Surroundings } from '../../../supervisor/agent/calls/facts.js';
import { allowRulesAtLaunch } from '../../../supervisor/claude/settings/allow-rules.js';
import { readSettingsStack } from '../../../supervisor/claude/settings/stack.js';
import { realDisk } from '../../../supervisor/platform/disk.js';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import { runningSessions } from '../../../supervisor/platform/running-sessions.js';
import { coverageOf, refusalFor } from '../../../supervisor/safety/checkpoints/coverage.js';
import { Scanner } from '../../../supervisor/safety/checkpoints/scanner.js';
import { Shadow } from '../../../supervisor/safety/checkpoints/shadow.js';
import { guardedFiles } from '../../../supervisor/safety/guarded-files/list.js';
import { unclaimedTask } from '../../../supervisor/tasks/queue/ownership.js';
import { workOf } from '../../../supervisor/tasks/state/gate-facts.js';
import { readTaskState } from '../../../supervisor/tasks/state/read-state.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { askStatus } from '../sessions.js';

export async function run({ project, operands }: CommandInput): Promise<CommandResult> {
  const command = operands.length === 1 ? (operands[0] ?? '') : operands.map(shellQuote).join(' ');
  const settings = await loadSettings(project);
  const call = { tool: 'Bash', input: { command }, cwd: project.cwd };
  const effects = asOnDisk(effectsOf(call, { disk: realDisk, env: process.env }), project);
  const changes = effects.some(mayChangeFiles);
  const coverage = changes ? await survey(project, settings, effects) : { why: 'the call changes no file' };
  const session = runningSessions(project).at(-1);
  const status = session && (await askStatus(session));
  const permission = status ?? { grants: readStoredGrants(project, Date.now()) };
  const isWorkflow = settings.mode.name === 'workflow';
  const taskId = isWorkflow ? (status?.task ?? unclaimedTask(project))?.id : undefined;
  const work = isWorkflow
    ? workOf(project, settings, taskId === undefined ? undefined : readTaskState(project, taskId), undefined, () => [])
    : undefined;
  const setting: Surroundings = {
    project,
    settings,
    guarded: guardedFiles(project, settings, realDisk),
    ownFolders: [project.stateHome],
    launch: { kind: 'interactive', allowRules: allowRulesAtLaunch(readSettingsStack(project, []), []) },
    bus: { isUnattended: status?.run?.state === 'running' },
  };
  const facts = gatherFacts(setting, call, effects, coverage, permission);
  const judgements = runChain({ ...facts, work, cleanWorktrees: await cleanWorktrees(effects) }, command);
  const decision = strictest(judgements.map(({ verdict }) => verdict))?.decision ?? 'pass';
  const keepsRefs = keepsBackupRefs(settings) && refsAtRisk(effects).length > 0;
  const safeguards = [
    coverage.root !== undefined && 'a checkpoint is taken first',
    changes && coverage.root === undefined && `only the files that it names are saved: ${coverage.why}`,
    keepsRefs && 'commits that it drops are kept under a backup ref',
  ].filter(Boolean);
  const gates = judgements.map(({ gate, mode, verdict }) => ({
    gate,
    mode,
    decision: verdict?.decision ?? 'pass',
    reason: verdict?.reason,
    next: verdict?.next,
  }));
  const text = [
    'Effects',
    ...effects.map(
      (effect) =>
        `  ${effect.kind.padEnd(8)} ${clip(oneLine(describeEffect(effect, (path) => showPath(project, path))), 200)}`,
    ),
    ...(effects.length === 0 ? ['  none'] : []),
    '\nGates',
    ...gates.map(
      ({ gate, mode, decision: own, reason, next }) =>
        `  ${gate.padEnd(17)} ${mode === 'off' ? 'off' : own}${reason ? `: ${reason}\n  ${' '.repeat(17)} ${next}` : ''}`,
    ),
    `\nVerdict: ${[decision, ...(decision === 'deny' ? [] : safeguards)].join('; ')}`,
  ].join('\n');
  return {
    data: {
      command,
      effects,
      changesFiles: changes,
      checkpoint: coverage.root !== undefined,
      backupRefs: keepsRefs,
      gates,
      decision,
    },
    text,
  };
}

/** What a checkpoint would cover, without taking one. */
async function survey(project: Project, { user }: Settings, effects: Effect[]): Promise<Coverage> {
  const { workTree, stateHome } = project;
  const why = refusalFor(workTree, project);
  if (why) return { why };
  const scanner = new Scanner(new Shadow(project), workTree, {
    limits: user.checkpoints,
    forced: [],
    barred: [stateHome],
  });
  try {
    return await coverageOf(workTree, await scanner.survey(), effects);
  } catch (error) {
    return { why: messageOf(error) };
  } finally {
    scanner.close();
  }
}
