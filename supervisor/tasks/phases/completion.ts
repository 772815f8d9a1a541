import { UserError } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { blockingQuestion, readQuestions } from '../../../state/tasks/questions.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { termsOf } from '../../../state/tasks/task-state.js';
import { list } from '../../../state/text/phrases.js';
import type { OwnDestination } from '../../landing/destinations/destination.js';
import { backgroundFiles } from '../../landing/files/background-files.js';
import type { Fingerprint } from '../../landing/files/fingerprint.js';
import { changedSince, fingerprintOf } from '../../landing/files/fingerprint.js';
import { describeUnstableFiles, MOST_CHECK_ROUNDS } from '../../landing/files/refusals.js';
import type { Landing, LandingResult } from '../../landing/landing.js';
import type { Candidate } from '../../protocol/candidate.js';
import { pruneCheckOutputs } from '../../safety/checkpoints/check-outputs.js';
import type { CheckResult } from '../../verify/checks/evidence.js';
import { countBackground } from '../current/count-background.js';
import { countUndos } from '../current/count-undos.js';
import { rememberFinished } from '../queue/finished.js';
import type { MoveRequest, PhaseDeps } from './deps.js';
import { fromProjectRoot } from './deps.js';
import { completionOf, describeCompletion } from './outcome.js';
import { PhaseTransition } from './transition.js';

export interface CompletionDeps extends PhaseDeps {
  landing: Landing;
  /** Where this session's tasks go now. */
  destination(): OwnDestination;
}

export interface DoneRequest extends Pick<MoveRequest, 'signal' | 'isUnasked' | 'mayTakeLong'> {
  summary: string;
  howToTry?: string;
  commitMessage?: string;
  unwired: { file: string; reason: string }[];
}

/**
 * `task_done`, for the main claude and for a worker alike: take the task through its remaining phases and its checks,
 * and land it. If its files change on the way, it is checked again. Returns what the agent is told.
 */
export async function completeTask(deps: CompletionDeps, request: DoneRequest): Promise<string> {
  const { project, bus, current } = deps;
  await countUndos(deps);
  await countBackground(deps);
  const { id, phase, lacks } = await current.require();
  const question = bus.isUnattended && blockingQuestion(readQuestions(project), id);
  if (question) throw new UserError(`This task waits for the answer to ${question.id}. End your turn.`);

  await new PhaseTransition(deps, request).record({ output: lacks.includes('output') ? request.summary : undefined });
  await pruneCheckOutputs(project);

  for (let round = 1; ; round++) {
    const { result, checks, state } = await checkAndLand(deps, request);
    if (result.kind === 'landed') {
      backgroundFiles.clear(project);
      await rememberFinished(deps, state);
      current.showChecks(checks, result.completion.flags);
      return describeCompletion(result.completion, checks);
    }
    if (result.kind === 'refused') throw new UserError(`Refused: ${id} is not done.\n${result.reason}`);

    if (round === MOST_CHECK_ROUNDS) {
      const refusal = describeUnstableFiles(result.files);
      await current.apply({ type: 'send-back', id, refusal });
      throw new UserError(`Refused: ${id} is not done.\n${refusal}`);
    }
    bus.notice('info', 'task', `${list(result.files)} changed after the checks began, so they run again.`);
    await current.apply({ type: 'progress', id, set: { phase: phase.id } });
  }
}

async function checkAndLand(
  deps: CompletionDeps,
  request: DoneRequest,
): Promise<{ result: LandingResult; checks: CheckResult[]; state: TaskState }> {
  const { project, bus, meter, current, prover, landing, checkpointer } = deps;
  const before = await current.require();
  const destination = deps.destination();
  const filesBefore = await fingerprint(project, before, destination);
  const passesBefore = await passesOnCode(deps);

  const excused = fromProjectRoot(
    project,
    request.unwired.map(({ file }) => file),
  );
  // Unasked, the summary is only the agent's last reply, which was not written for the checks.
  const summary = request.isUnasked ? undefined : request.summary;
  const transition = new PhaseTransition(deps, { ...request, summary, excused });
  await transition.goTo(before.path.length);
  // What was left pending, such as the log entry, wogi does itself as it records the task.
  const checks = (await transition.prove()).map(
    (check): CheckResult => (check.state === 'pending' ? { ...check, state: 'passed' } : check),
  );

  await countBackground(deps);
  const state = await current.require();
  const coverage = destination.capture && (await checkpointer.save(project.root, [])).coverage;
  const { contents, flags: commitFlags = [], ...facts } = (await destination.capture?.(state, coverage)) ?? {};
  const files = changedSince(filesBefore, await fingerprint(project, state, destination)).filter(
    (name) => !prover.isAlwaysRewritten(name),
  );
  if (files.length > 0) return { result: { kind: 'changed', files }, checks, state };

  const { outcomes } = transition;
  const tolerated = outcomes.flatMap((outcome) => outcome.tolerated ?? []);
  const flags = [...transition.flags, ...commitFlags];
  const candidate: Candidate = {
    completion: {
      ...completionOf(state, request, { checks, flags, tolerated, code: await prover.codeHash() }),
      ...facts,
      commitMessage: request.commitMessage,
    },
    contents,
    commands: [...new Set([...passesBefore, ...outcomes.flatMap(({ passed = [] }) => passed)])],
    terms: termsOf(before),
    unwired: request.unwired.map(({ file, reason }) => `${file} (${reason})`),
  };
  const [id, transcript] = [bus.state.conversation, meter.transcript];
  const conversation = id && transcript ? { id, transcript } : undefined;
  request.signal.throwIfAborted();
  return { result: await current.land(() => landing.land(candidate, destination, { conversation })), checks, state };
}

async function fingerprint(project: Project, state: TaskState, destination: OwnDestination): Promise<Fingerprint> {
  const { changed, modes } = state.progress;
  return fingerprintOf(project, [
    ...Object.keys(changed),
    ...modes,
    ...((await destination.otherFiles?.(state)) ?? []),
  ]);
}

/** They include what the agent has run of its own accord, and the checks of earlier phases. */
async function passesOnCode({ project, prover }: CompletionDeps): Promise<string[]> {
  const code = await prover.codeHash();
  return Object.entries(readLedger(project).passes).flatMap(([command, hash]) => (hash === code ? command : []));
}
