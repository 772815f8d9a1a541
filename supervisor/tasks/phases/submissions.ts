import { relative } from 'node:path';
import { UserError } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import type { Criterion, Spec, Submission } from '../../../state/tasks/spec.js';
import { readSpec, writeSpec } from '../../../state/tasks/spec.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import type { Phase } from '../../../state/workflow/phases.js';
import { updateProgress } from '../store/ledger.js';
import type { PlannedTask } from '../store/plans.js';
import { storeTasks } from '../store/plans.js';
import { changeTask } from '../store/queue.js';
import type { PhaseDeps } from './deps.js';
import { fromProjectRoot } from './deps.js';
import { PhaseTransition } from './transition.js';

export interface PlanSubmission {
  requirements: string[];
  tasks: PlannedTask[];
  conversation?: 'fresh' | 'continue';
}

/** Records the current task's spec, and moves on if that was all that it lacked. Returns what the agent is told. */
export async function submitSpec(deps: PhaseDeps, submission: Submission, signal: AbortSignal): Promise<string> {
  const { project, current } = deps;
  const before = await current.require();
  const { path, phase } = before;
  requireProofs(deps, submission.criteria);
  const { spec, isVoided } = await current.transact(() => storeSpec(project, before, submission));

  const now = await current.require();
  if (now.lacks.includes('spec'))
    throw new UserError('This is the spec that the person rejected. Change what they objected to.');

  // A spec that a person is to see again is first judged again.
  const specPhase = path.find(({ needs }) => needs.includes('spec'));
  if (specPhase && (phase === specPhase || (now.lacks.includes('approval') && !now.phase.isLoop)))
    await moveOnFrom(deps, specPhase, signal);

  return `The spec is recorded in ${relative(project.root, spec.path)}.${isVoided ? ' It has changed, so its approval is void.' : ''}`;
}

export async function submitPlan(
  deps: PhaseDeps,
  { requirements, tasks, conversation }: PlanSubmission,
  signal: AbortSignal,
): Promise<string> {
  const { project, current } = deps;
  const { id, path, phase } = await current.require();
  const planning = path.find(({ needs }) => needs.includes('graph'));
  if (!planning) throw new UserError(`${id} is no plan. The person starts one with /wogi-plan.`);
  if (path.indexOf(phase) < path.indexOf(planning))
    throw new UserError(`${id} is in ${phase.id}. Move it to ${planning.id} first.`);
  requireProofs(
    deps,
    tasks.flatMap((task) => task.criteria ?? []),
  );

  const planned = tasks.map((task) => ({
    ...task,
    agentType: task.type ?? 'feature',
    files: fromProjectRoot(project, task.files),
    creates: fromProjectRoot(project, task.creates),
  }));
  await current.transact(async () => {
    await changeTask(project, id, undefined, { requirements, conversation });
    await storeTasks(project, id, planned);
  });
  await moveOnFrom(deps, planning, signal);
  return 'The plan is recorded.';
}

/** `isVoided` says that the spec had been approved, and no longer is. */
async function storeSpec(
  project: Project,
  { task, spec: old, progress, path }: TaskState,
  submission: Submission,
): Promise<{ spec: Spec; isVoided: boolean }> {
  await writeSpec(project, task, {
    ...submission,
    files: fromProjectRoot(project, submission.files),
    boundaries: fromProjectRoot(project, [...new Set([...old.boundaries, ...(submission.boundaries ?? [])])]),
  });

  const spec = readSpec(project, task);
  const wasApproved = Object.values(progress.steps).some((step) => step.approved?.spec === old.hash);
  const keepsApproval = wasApproved && onlyAttachesCommands(old, spec);
  // What the person will be shown again for approval is not withdrawn behind their back.
  const isShown = path.some(({ needs, isLoop }) => needs.includes('approval') && !isLoop);
  const withdrawn = isShown ? [] : withdrawnCriteria(old, spec);

  await changeTask(project, task.id, undefined, { specPath: relative(project.root, spec.path) });
  await updateProgress(project, task.id, (draft) => {
    for (const step of keepsApproval ? Object.values(draft.steps) : [])
      if (step.approved) step.approved.spec = spec.hash;
    draft.withdrawn.push(...withdrawn);
    if (draft.strikes > 0) draft.forfeited.push(...withdrawn);
    draft.remedies.push('spec');
  });
  return { spec, isVoided: wasApproved && !keepsApproval && spec.hash !== old.hash };
}

function requireProofs({ prover }: PhaseDeps, criteria: readonly Criterion[]): void {
  for (const { text, command } of criteria) {
    const why = command && prover.whyNoProof(command);
    if (why)
      throw new UserError(
        `\`${command}\` cannot prove "${text}": ${why}. Give a command that runs the behaviour, or none.`,
      );
  }
}

/** Puts the task in a phase, and goes to the next if that one lacks nothing. */
async function moveOnFrom(deps: PhaseDeps, { id }: Phase, signal: AbortSignal): Promise<void> {
  const { current } = deps;
  await current.update((draft) => Object.assign(draft, { phase: id }));

  const { path, phase, lacks } = await current.require();
  if (lacks.length === 0 && phase !== path.at(-1))
    await new PhaseTransition(deps, { signal }).goTo(path.indexOf(phase) + 1);
  await current.approveByConfig();
}

const withdrawnCriteria = (old: Spec, spec: Spec): string[] =>
  old.criteria
    .filter(({ text, command }) => !spec.criteria.some((kept) => kept.text === text && (kept.command || !command)))
    .map(({ text }) => text);

/** Attaching a command to a criterion that had none changes nothing that the person approved. */
function onlyAttachesCommands(old: Spec, spec: Spec): boolean {
  const bare = new Set(old.criteria.filter(({ command }) => !command).map(({ text }) => `- [ ] ${text}`));
  const isAttached = (line: string, index: number, all: string[]): boolean =>
    line.startsWith('  - Command:') && bare.has(all[index - 1] ?? '');
  return (
    (spec.text ?? '')
      .split('\n')
      .filter((...line) => !isAttached(...line))
      .join('\n') === old.text
  );
}
