import { effectsOf } from '../../gates/calls/tools.js';
import { runChain } from '../../gates/chain.js';
import { strictest } from '../../gates/definition/gate.js';
import { cleanWorktrees } from '../../supervisor/agent/calls/clean-worktrees.js';
import { gatherFacts } from '../../supervisor/agent/calls/facts.js';
import { realDisk } from '../../supervisor/platform/disk.js';
import { loadSettings } from '../../supervisor/platform/load-settings.js';
import { guardedFiles } from '../../supervisor/safety/guarded-files/list.js';

const toCall = (box, call) => ({
  cwd: box.project,
  ...(typeof call === 'string' ? { tool: 'Bash', input: { command: call } } : call),
});

export const effectsIn = (box, call) => effectsOf(toCall(box, call), { disk: realDisk, env: box.env });

export async function factsFor(box, call, { permission = { grants: [] }, gaps = [], coverage = undefined } = {}) {
  const project = box.located;
  const settings = await loadSettings(project);
  const setting = {
    project,
    settings,
    guarded: guardedFiles(project, settings, realDisk),
    ownFolders: [project.stateHome],
  };
  const located = gaps.map((gap) => ({ ...gap, path: box.path(gap.path) }));
  return gatherFacts(
    setting,
    toCall(box, call),
    effectsIn(box, call),
    coverage ?? { root: project.workTree, gaps: located },
    permission,
  );
}

/** Judges a shell command or a tool call. Nothing is run. */
export async function judge(box, call, options = {}) {
  const facts = await factsFor(box, call, options);
  const more = {
    work: options.work,
    session: { ...facts.session, ...options.session },
    cleanWorktrees: await cleanWorktrees(facts.effects),
  };
  const judgements = runChain({ ...facts, ...more }, 'the call').filter(({ gate }) => gate === (options.gate ?? gate));
  return strictest(judgements.map(({ verdict }) => verdict)) ?? { decision: 'pass' };
}
