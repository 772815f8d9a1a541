import { UserError } from '../../../state/errors.js';
import { list } from '../../../state/text/phrases.js';
import type { PhaseDeps } from './deps.js';
import { fromProjectRoot } from './deps.js';
import type { StepRecord } from './transition.js';
import { PhaseTransition } from './transition.js';
import { report } from './verification.js';

/** `phase_set`. `failure` is the agent's word that the step cannot be done. Returns what the agent is told. */
export async function moveTask(
  deps: PhaseDeps,
  wanted: string,
  { failure, ...record }: StepRecord & { failure?: string },
  signal: AbortSignal,
): Promise<string> {
  const { project, current, routing } = deps;
  const { id, path, phase, level } = await current.require();
  const names = path.map((each) => each.id);
  const target = wanted === 'next' ? Math.min(path.indexOf(phase) + 1, path.length - 1) : names.indexOf(wanted);
  if (target < 0) throw new UserError(`This ${level} task has the phases ${list(names, 20)}. It ends with task_done.`);

  const transition = new PhaseTransition(deps, { signal });
  routing.markRouted();
  if (failure) throw await transition.refuse(phase, { words: failure, isFailure: true, isHopeless: true }, phase);

  await transition.record({ ...record, artifacts: fromProjectRoot(project, record.artifacts) });
  await transition.goTo(target);
  await current.approveByConfig();
  return `${id} is in ${current.state?.phase.id ?? names[target]}.\n${report(transition.checks)}`;
}
