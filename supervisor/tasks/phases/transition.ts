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
import { diffOf } from '../../verify/checks/task-diff.js';
import { reviewPass } from '../../verify/review/code-review.js';
import { evaluate } from '../../verify/review/evaluator.js';
import { reviewPlan } from '../../verify/review/plan-review.js';
import type { CheckResult } from '../../verify/task-checks.js';
import { judgePlan } from '../plans/judge.js';
import { artifactText, backFrom, lacking, rewind } from '../state/needs.js';
import type { Claim, MoveParts } from './parts.js';
import { refusals, report, verify } from './verification.js';

/** What the agent records of the step that it leaves. */
export interface StepRecord {
  output?: string;
  artifacts?: string[];
  decisions?: string[];
}

/** Why a phase may not be left. Proof that has only not been sought is no failure; `isHopeless` goes to a person at once. */
interface Refusal {
  words: string;
  isFailure: boolean;
  isHopeless?: boolean;
}

/** The engine: one move of a task along its workflow's phases, each left only with what it needs. */
export class PhaseTransition {
  /** The task's checks, if this move has run them. */
  proof: CheckResult[] | undefined;

  constructor(
    private readonly parts: MoveParts,
    private readonly claim: Claim,
  ) {}

  record({ output, artifacts = [], decisions = [] }: StepRecord): void {
    const { driver, session } = this.parts;
    const { phase, progress, spec } = driver.require();
    const absent = artifacts.filter((path) => !artifactText(session.project, path));
    if (absent.length > 0) throw new UserError(`${list(absent)} is missing or empty, and so no artifact.`);
    // With no todo tools, the agent has only its word for the spec's tasks.
    if (phase.needs.includes('todos') && !session.todoList)
      driver.update((draft) => Object.assign(draft, { ticked: spec.tasks }));
    if (!output && artifacts.length + decisions.length === 0) return;
    const step = stepOf(progress, phase.id);
    for (const text of decisions.filter((each) => !step.decisions.includes(each)))
      session.emit({ type: 'note', kind: 'decision', text });
    driver.update((draft) =>
      changeStep(draft, phase.id, {
        output: output || step.output,
        artifacts: [...new Set([...step.artifacts, ...artifacts])],
        decisions: [...new Set([...step.decisions, ...decisions])],
      }),
    );
  }

  /** An index past the last phase leaves that one too. */
  async goTo(index: number): Promise<void> {
    const { driver } = this.parts;
    const { id, path, phase, progress } = driver.require();
    if (progress.failure?.isStuck)
      throw new UserError(`${id} has failed in ${progress.failure.phase}, and waits for the person. End your turn.`);
    const [from, target] = [path.indexOf(phase), path[index]];
    if (target && index < from) {
      const locked = path.slice(index, from).find(({ locks }) => locks);
      if (locked)
        throw new UserError(`What was settled in ${locked.id} is locked. If it has to change, tell the person.`);
      return driver.update((draft) => rewind(draft, path, target));
    }
    const conflict =
      index > from &&
      readQuestions(this.parts.session.project).find(
        ({ severity, answered, dependencies }) => severity && !answered && dependencies.includes(id),
      );
    if (conflict) throw new UserError(`The conflict ${conflict.id} waits for the person. End your turn.`);
    for (const leaving of path.slice(from, index)) await this.leave(leaving);
  }

  /** Whatever its workflow says, no task completes without proof. */
  async prove(): Promise<CheckResult[]> {
    const { path, phase } = this.parts.driver.require();
    const refusal = await this.run('proof', phase);
    const last = path.findLast(({ forbids }) => !forbids.includes('edits')) ?? phase;
    if (refusal) throw this.refuse(phase, refusal, refusal.isFailure ? last : phase);
    return this.proof ?? [];
  }

  /** Sends the task back, and at the phase's cap leaves it to the person. Returns what the agent is told. */
  refuse(
    phase: Phase,
    { words, isFailure, isHopeless }: Refusal,
    back: Phase = backFrom(this.parts.driver.require(), phase),
  ): UserError {
    const { driver } = this.parts;
    const { id, path, progress } = driver.require();
    const failures = stepOf(progress, phase.id).failures + 1;
    const isCounted = isFailure && phase.cap !== undefined;
    const isStuck = isCounted && (isHopeless || failures >= (phase.cap ?? 0));
    // Going back undoes recorded steps, so what is only missing is supplied where the task is. The built-in phases record none.
    const target = isFailure || phase.cap === undefined ? back : phase;
    driver.update((draft) => {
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
    const { driver } = this.parts;
    const isSkipped = stepOf(driver.require().progress, phase.id).isSkipped;
    const requireAllBut = (...later: Need[]): void => {
      const standing = driver.require();
      if (standing.phase.id !== phase.id || standing.lacks.some((need) => !later.includes(need)))
        throw new UserError(`${standing.id} cannot leave ${standing.phase.id} without ${lacking(standing)}.`);
    };
    requireAllBut('approval');
    for (const need of isSkipped ? [] : phase.needs.filter(isRunAtMove)) {
      const refusal = await this.run(need, phase).catch((error) => {
        this.refuse(phase, { words: '', isFailure: false });
        driver.showChecks([]);
        throw error;
      });
      if (refusal) throw this.refuse(phase, refusal);
    }
    driver.approveByConfig();
    if (driver.standing?.phase.id !== phase.id) return;
    requireAllBut();
    const { path } = driver.require();
    driver.update((draft) => {
      draft.phase = path[path.findIndex(({ id }) => id === phase.id) + 1]?.id ?? phase.id;
      if (draft.failure?.phase === phase.id) draft.failure = undefined;
    });
  }

  private async run(need: Need, phase: Phase): Promise<Refusal | undefined> {
    const { parts, claim } = this;
    const { driver, session, prover, reviewers } = parts;
    const failure = (words: string | undefined | false): Refusal | undefined =>
      words ? { words, isFailure: true } : undefined;
    if (need === 'proof') {
      this.proof ??= await verify(parts, claim);
      const refused = refusals(this.proof);
      const excuse = refused.some(({ state, command }) => state === 'failed' && command)
        ? '\nIf a check was failing before you began, say so: the person can accept that with F4, or "wogi approve check:NAME".'
        : '';
      return refused.length > 0
        ? { words: report(this.proof) + excuse, isFailure: refused.some(({ state }) => state === 'failed') }
        : undefined;
    }
    if (need === 'plan-check') {
      const { findings } = await judgePlan(session, reviewers, driver.require().id, claim.signal);
      if (verdictOf(findings) !== 'block') session.tell(describeVerdict(findings));
      return failure(verdictOf(findings) === 'block' && describeVerdict(findings));
    }
    if (need === 'reviewer:adversary') return failure(await reviewPlan(driver, reviewers, claim.signal));
    if (need.startsWith('reviewer:')) return failure((await this.objections(valueIn(need), phase)).join('\n'));
    const { state, detail = '' } = await prover.check([valueIn(need)], claim.signal);
    return /passed|warning/.test(state)
      ? undefined
      : { words: `- ${valueIn(need)}: ${detail}`, isFailure: state !== 'missing', isHopeless: state === 'skipped' };
  }

  /** A reviewer's verdict stands until the code changes. */
  private async objections(written: string, phase: Phase): Promise<string[]> {
    const { parts, claim } = this;
    const { driver, session, prover, checkpointer } = parts;
    const standing = driver.require();
    const name = spelling(REVIEWERS, written);
    const diff = diffOf(standing, session.project.root, checkpointer.history.shadow);
    if (name === 'evaluator') {
      const outcome = await evaluate(
        { ...parts, standing, diff, summary: claim.summary, excused: [], signal: claim.signal },
        [],
      );
      return refusals([{ name, ...outcome }]).map((result) => report([result]));
    }
    if (!name || name === 'architect' || name === 'adversary') return [];
    const [hash, { judged }] = [await prover.codeHash(), stepOf(standing.progress, phase.id)];
    if (judged[name]?.hash === hash) return judged[name].faults;
    const { findings, outcome, isMissing } = await reviewPass(
      parts,
      name,
      { what: standing.id, diff, spec: standing.spec },
      claim.signal,
    );
    if (isMissing) return [outcome];
    const faults = findings
      .filter(isGrave)
      .map(
        ({ line, ...finding }) =>
          `- ${describeFinding({ ...finding, id: name, status: 'open', line: line?.toString() })}. ${finding.recommendation}`,
      );
    driver.update((draft) => changeStep(draft, phase.id, { judged: { ...judged, [name]: { hash, faults } } }));
    return faults;
  }
}
