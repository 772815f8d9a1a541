import { REVIEWERS } from '../../../state/config/review-config.js';
import { UserError } from '../../../state/errors.js';
import { spelling } from '../../../state/files/fields.js';
import { describeVerdict, verdictOf } from '../../../state/plans/check.js';
import { describeFinding, isGrave } from '../../../state/review/findings.js';
import { changeStep, stepOf } from '../../../state/tasks/ledger.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { list } from '../../../state/text/phrases.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { isRunAtMove, type Need, type Phase, valueIn } from '../../../state/workflow/phases.js';
import { diffOf } from '../../verify/change/task-diff.js';
import type { CheckResult } from '../../verify/checks/evidence.js';
import type { CheckOutcome } from '../../verify/checks/outcome.js';
import { holdsUp } from '../../verify/checks/outcome.js';
import { checkScript } from '../../verify/checks/script-check.js';
import { evaluate } from '../../verify/proof/evaluator.js';
import { reviewPass } from '../../verify/review/code-review.js';
import { reviewPlan } from '../../verify/review/plan-review.js';
import { judgePlan } from '../plans/judge.js';
import { artifactText, backFrom, lacking, rewind } from '../state/needs.js';
import type { MoveRequest, PhaseDeps } from './deps.js';
import type { Verification } from './verification.js';
import { judgeCurrentTask, report, verify } from './verification.js';

/** What the agent records of the step that it leaves. */
export interface StepRecord {
  output?: string;
  artifacts?: string[];
  decisions?: string[];
}

/** Why a phase may not be left. A check that has not been run yet is not a failure. `isHopeless` goes to the person at once. */
interface Refusal {
  words: string;
  isFailure: boolean;
  isHopeless?: boolean;
}

/** The engine: one move of a task along its workflow's phases, each left only with what it needs. */
export class PhaseTransition {
  private proof: Verification | undefined;
  /** Those that its phases name, besides the task's own. */
  private readonly phaseChecks: CheckOutcome[] = [];

  constructor(
    private readonly deps: PhaseDeps,
    private readonly request: MoveRequest,
  ) {}

  /** The task's checks, if this move has run them. */
  get checks(): CheckResult[] {
    return this.proof?.checks ?? [];
  }

  get flags(): string[] {
    return this.proof?.flags ?? [];
  }

  get outcomes(): CheckOutcome[] {
    return [...this.phaseChecks, ...this.checks];
  }

  async record({ output, artifacts = [], decisions = [] }: StepRecord): Promise<void> {
    const { project, bus, claude, current } = this.deps;
    const { phase, progress, spec } = await current.require();
    const absent = artifacts.filter((path) => !artifactText(project, path));
    if (absent.length > 0) throw new UserError(`${list(absent)} is missing or empty, and so no artifact.`);
    // With no todo tools, the agent has only its word for the spec's tasks.
    if (phase.needs.includes('todos') && !claude.todoList)
      await current.update((draft) => Object.assign(draft, { ticked: spec.tasks }));
    if (!output && artifacts.length + decisions.length === 0) return;
    const step = stepOf(progress, phase.id);
    for (const text of decisions.filter((each) => !step.decisions.includes(each)))
      bus.emit({ type: 'note', kind: 'decision', text });
    await current.update((draft) =>
      changeStep(draft, phase.id, {
        output: output || step.output,
        artifacts: [...new Set([...step.artifacts, ...artifacts])],
        decisions: [...new Set([...step.decisions, ...decisions])],
      }),
    );
  }

  /** An index past the last phase leaves that one too. */
  async goTo(index: number): Promise<void> {
    const { current } = this.deps;
    const { id, path, phase, progress } = await current.require();
    if (progress.failure?.isStuck)
      throw new UserError(`${id} has failed in ${progress.failure.phase}, and waits for the person. End your turn.`);
    const [from, target] = [path.indexOf(phase), path[index]];
    if (target && index < from) {
      const locked = path.slice(index, from).find(({ locks }) => locks);
      if (locked)
        throw new UserError(`What was settled in ${locked.id} is locked. If it has to change, tell the person.`);
      return current.update((draft) => rewind(draft, path, target));
    }
    const conflict =
      index > from &&
      readQuestions(this.deps.project).find(
        ({ severity, answered, dependencies }) => severity && !answered && dependencies.includes(id),
      );
    if (conflict) throw new UserError(`The conflict ${conflict.id} waits for the person. End your turn.`);
    for (const leaving of path.slice(from, index)) await this.leave(leaving);
  }

  /** Whatever its workflow says, no task completes without proof. */
  async prove(): Promise<CheckResult[]> {
    const { path, phase } = await this.deps.current.require();
    const refusal = await this.run('proof', phase);
    const last = path.findLast(({ forbids }) => !forbids.includes('edits')) ?? phase;
    if (refusal) throw await this.refuse(phase, refusal, refusal.isFailure ? last : phase);
    return this.checks;
  }

  /** Sends the task back, and at the phase's cap leaves it to the person. Returns what the agent is told. */
  async refuse(phase: Phase, { words, isFailure, isHopeless }: Refusal, to?: Phase): Promise<UserError> {
    const { current } = this.deps;
    const state = await current.require();
    const { id, path, progress } = state;
    const back = to ?? backFrom(state, phase);
    const failures = stepOf(progress, phase.id).failures + 1;
    const isCounted = isFailure && phase.cap !== undefined;
    const isStuck = isCounted && (isHopeless || failures >= (phase.cap ?? 0));
    // Going back undoes recorded steps, so what is only missing is supplied where the task is. The built-in phases record none.
    const target = isFailure || phase.cap === undefined ? back : phase;
    await current.update((draft) => {
      if (isFailure) rewind(draft, path, target);
      draft.phase = target.id;
      if (isCounted) changeStep(draft, phase.id, { failures });
      if (isCounted) draft.failure = { phase: phase.id, reason: maskSecrets(words), isStuck };
    });
    const way = target === back ? '' : `\nTo edit, go back with phase_set "${back.id}".`;
    return new UserError(
      `Refused: ${id} is not done, and stays in ${target.id}.\n${words}${isStuck ? '\nThe person decides what happens now. End your turn.' : way}`,
    );
  }

  private async leave(phase: Phase): Promise<void> {
    const { current } = this.deps;
    const isSkipped = stepOf((await current.require()).progress, phase.id).isSkipped;
    const requireAllBut = async (...later: Need[]): Promise<void> => {
      const state = await current.require();
      if (state.phase.id !== phase.id || state.lacks.some((need) => !later.includes(need)))
        throw new UserError(`${state.id} cannot leave ${state.phase.id} without ${lacking(state)}.`);
    };
    await requireAllBut('approval');
    for (const need of isSkipped ? [] : phase.needs.filter(isRunAtMove)) {
      const refusal = await this.run(need, phase).catch(async (error) => {
        await this.refuse(phase, { words: '', isFailure: false });
        current.showChecks([]);
        throw error;
      });
      if (refusal) throw await this.refuse(phase, refusal);
    }
    await current.approveByConfig();
    if (current.state?.phase.id !== phase.id) return;
    await requireAllBut();
    const { path } = await current.require();
    await current.update((draft) => {
      draft.phase = path[path.findIndex(({ id }) => id === phase.id) + 1]?.id ?? phase.id;
      if (draft.failure?.phase === phase.id) draft.failure = undefined;
    });
  }

  private async run(need: Need, phase: Phase): Promise<Refusal | undefined> {
    const { deps, request } = this;
    const { inbox, current } = deps;
    const failure = (words: string | undefined | false): Refusal | undefined =>
      words ? { words, isFailure: true } : undefined;
    if (need === 'proof') {
      this.proof ??= await verify(deps, request);
      const { checks } = this.proof;
      return checks.some(holdsUp)
        ? { words: report(checks), isFailure: checks.some(({ state }) => state === 'failed') }
        : undefined;
    }
    if (need === 'plan-check') {
      const { findings } = await judgePlan(deps, (await current.require()).id, request.signal);
      if (verdictOf(findings) !== 'block') inbox.tell(describeVerdict(findings));
      return failure(verdictOf(findings) === 'block' && describeVerdict(findings));
    }
    if (need === 'reviewer:adversary') return failure(await reviewPlan(deps, await current.require(), request.signal));
    if (need.startsWith('reviewer:')) return failure((await this.objections(valueIn(need), phase)).join('\n'));

    const outcome = await judgeCurrentTask(deps, request, (evidence) => checkScript([valueIn(need)], evidence, deps));
    const { state, detail = '' } = outcome;
    this.phaseChecks.push(outcome);
    return /passed|warning/.test(state)
      ? undefined
      : { words: `- ${valueIn(need)}: ${detail}`, isFailure: state !== 'missing', isHopeless: state === 'skipped' };
  }

  /** A reviewer's verdict stands until the code changes. */
  private async objections(written: string, phase: Phase): Promise<string[]> {
    const { deps, request } = this;
    const { project, current, prover, checkpointer } = deps;
    const state = await current.require();
    const name = spelling(REVIEWERS, written);
    if (name === 'evaluator') {
      const outcome = await judgeCurrentTask(deps, request, (evidence) => evaluate(evidence, deps, []));
      return holdsUp(outcome) ? [report([{ name, ...outcome }])] : [];
    }
    if (!name || name === 'architect' || name === 'adversary') return [];
    const [hash, { judged }] = [await prover.codeHash(), stepOf(state.progress, phase.id)];
    if (judged[name]?.hash === hash) return judged[name].faults;
    const diff = await diffOf(state, project.root, checkpointer.history.shadow);
    const { findings, outcome, isMissing } = await reviewPass(
      deps,
      name,
      { what: state.id, diff, spec: state.spec },
      request.signal,
    );
    if (isMissing) return [outcome];
    const faults = findings
      .filter(isGrave)
      .map(
        ({ line, ...finding }) =>
          `- ${describeFinding({ ...finding, id: name, status: 'open', line: line?.toString() })}. ${finding.recommendation}`,
      );
    await current.update((draft) => changeStep(draft, phase.id, { judged: { ...judged, [name]: { hash, faults } } }));
    return faults;
  }
}
