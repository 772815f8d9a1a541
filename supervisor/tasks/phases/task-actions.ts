import { relative, resolve } from 'node:path';
import { UserError } from '../../../state/errors.js';
import { blockingQuestion, readQuestions } from '../../../state/tasks/questions.js';
import { changeTask } from '../../../state/tasks/queue.js';
import { type Criterion, readSpec, type Submission, writeSpec } from '../../../state/tasks/spec.js';
import { list } from '../../../state/text/phrases.js';
import { mirrorTasks } from '../../agent/context/task-list.js';
import { rankFiles } from '../../knowledge/code/context.js';
import type { TaskStash } from '../../landing/task-stash.js';
import { headOf, isRepository } from '../../platform/git/repository.js';
import { finish } from './completion.js';
import type { MoveParts } from './parts.js';
import { PhaseTransition, type StepRecord } from './transition.js';
import { report } from './verification.js';

const CONTEXT = { files: 8, patienceMs: 2000 };

/** What the agent can ask of its task: to record a spec, to move, and to complete. */
export class TaskActions {
  constructor(
    private readonly parts: MoveParts,
    private readonly aside: TaskStash,
  ) {}

  fromRoot(paths: readonly string[]): string[] {
    const { root } = this.parts.session.project;
    return paths
      .map((path) => relative(root, resolve(root, path)))
      .filter((path) => path !== '' && !path.startsWith('../'));
  }

  /** Readies the current task for work, however it was started. Once that is done, this costs nothing. */
  async takeUp(): Promise<void> {
    const { driver, session, prover } = this.parts;
    const { project, settings } = session;
    const { standing } = driver;
    if (standing) mirrorTasks(session, standing);
    if (!standing || (standing.progress.base !== undefined && !standing.progress.aside)) return;
    const { task, progress, ledger } = standing;
    const isUntouched = Object.keys(progress.changed).length === 0 && Object.keys(ledger.passes).length > 0;
    const [base, hash, ranked] = await Promise.all([
      isRepository(project) ? headOf(project) : undefined,
      isUntouched ? prover.codeHash() : undefined,
      rankFiles(project, settings, [task.title, ...task.criteria].join(' '), CONTEXT.patienceMs).catch(() => []),
    ]);
    await this.aside.bringBack(standing);
    driver.update((draft) => {
      draft.base = base ?? '';
      draft.context = ranked.slice(0, CONTEXT.files).map(({ path }) => path);
      // A check that passed before the task's first change cannot later be accepted as an old failure.
      if (hash) draft.passedAtStart = Object.keys(ledger.passes).filter((command) => ledger.passes[command] === hash);
    });
  }

  requireProofs(criteria: readonly Criterion[]): void {
    for (const { text, command } of criteria) {
      const why = command && this.parts.prover.whyNoProof(command);
      if (why)
        throw new UserError(
          `\`${command}\` cannot prove "${text}": ${why}. Give a command that runs the behaviour, or none.`,
        );
    }
  }

  async submitSpec(submission: Submission, signal: AbortSignal): Promise<string> {
    const { driver } = this.parts;
    const { project } = driver.session;
    const { task, spec: old, progress, path, phase } = driver.require();
    this.requireProofs(submission.criteria);
    writeSpec(project, task, {
      ...submission,
      files: this.fromRoot(submission.files),
      boundaries: this.fromRoot([...new Set([...old.boundaries, ...(submission.boundaries ?? [])])]),
    });
    const spec = readSpec(project, task);
    const withdrawn = old.criteria.filter(
      ({ text, command }) => !spec.criteria.some((kept) => kept.text === text && (kept.command || !command)),
    );
    // Attaching a command to a criterion that had none changes nothing that the person approved.
    const attached = new Set(
      spec.criteria
        .filter(({ text }) => old.criteria.some((was) => was.text === text && !was.command))
        .map(({ text }) => `- [ ] ${text}`),
    );
    const lessAttached = (spec.text ?? '')
      .split('\n')
      .filter((line, index, all) => !(line.startsWith('  - Command:') && attached.has(all[index - 1] ?? '')))
      .join('\n');
    const approved = Object.values(progress.steps).some((step) => step.approved?.spec === old.hash);
    const keepsApproval = approved && lessAttached === old.text;
    changeTask(project, task.id, undefined, { specPath: relative(project.root, spec.path) });
    driver.update((draft) => {
      for (const step of keepsApproval ? Object.values(draft.steps) : [])
        if (step.approved) step.approved.spec = spec.hash;
      // What the person rejected, or will be shown again for approval, is not withdrawn behind their back.
      const isSeen = path.some(({ needs, isLoop }) => needs.includes('approval') && !isLoop);
      const gone = isSeen ? [] : withdrawn.map(({ text }) => text);
      draft.withdrawn.push(...gone);
      if (draft.strikes > 0) draft.forfeited.push(...gone);
      draft.remedies.push('spec');
    });
    if (driver.require().lacks.includes('spec'))
      throw new UserError('This is the spec that the person rejected. Change what they objected to.');
    const isVoided = approved && !keepsApproval && spec.hash !== old.hash;
    const isWritten = path.find(({ needs }) => needs.includes('spec'));
    // A spec that a person is to see again is first judged again.
    if (
      isWritten &&
      (phase === isWritten || (driver.require().lacks.includes('approval') && !driver.require().phase.isLoop))
    ) {
      driver.update((draft) => Object.assign(draft, { phase: isWritten.id }));
      await this.moveOn(signal);
    }
    return `The spec is recorded in ${relative(project.root, spec.path)}.${isVoided ? ' It has changed, so its approval is void.' : ''}`;
  }

  /** Goes to the next phase, if this one lacks nothing. */
  async moveOn(signal: AbortSignal): Promise<void> {
    const { driver } = this.parts;
    const { path, phase, lacks } = driver.require();
    if (lacks.length === 0 && phase !== path.at(-1))
      await new PhaseTransition(this.parts, { signal }).goTo(path.indexOf(phase) + 1);
    driver.approveByConfig();
  }

  async moveTo(
    wanted: string,
    { failure, ...record }: StepRecord & { failure?: string },
    signal: AbortSignal,
  ): Promise<string> {
    const { driver } = this.parts;
    const { id, path, phase, level } = driver.require();
    const target =
      wanted === 'next'
        ? Math.min(path.indexOf(phase) + 1, path.length - 1)
        : path.findIndex((each) => each.id === wanted);
    if (target < 0)
      throw new UserError(
        `This ${level} task has the phases ${list(
          path.map((each) => each.id),
          20,
        )}. It ends with task_done.`,
      );
    const passage = new PhaseTransition(this.parts, { signal });
    driver.isRouted = true;
    if (failure) throw passage.refuse(phase, { words: failure, isFailure: true, isHopeless: true }, phase);
    passage.record(record);
    await passage.goTo(target);
    driver.approveByConfig();
    driver.forgetInstructions();
    return `${id} is in ${driver.standing?.phase.id ?? path[target]?.id}.\n${report(passage.proof ?? [])}`;
  }

  async complete(summary: string, unwired: { file: string; reason: string }[], signal: AbortSignal): Promise<string> {
    const { driver, session } = this.parts;
    const question = session.isUnattended && blockingQuestion(readQuestions(session.project), driver.require().id);
    if (question) throw new UserError(`This task waits for the answer to ${question.id}. End your turn.`);
    if (session.denied.size > 0 && Object.keys(driver.require().progress.changed).length === 0)
      throw new UserError(
        `Nothing has changed, and claude's permissions denied ${list([...session.denied])}. Say so, and end your turn.`,
      );
    const passage = new PhaseTransition(this.parts, {
      summary,
      excused: this.fromRoot(unwired.map(({ file }) => file)),
      signal,
    });
    const { path, lacks } = driver.require();
    passage.record({ output: lacks.includes('output') ? summary : undefined });
    await passage.goTo(path.length);
    const proof = await passage.prove();
    return session.branches.run(() => finish(this.parts, proof, summary, unwired));
  }
}
