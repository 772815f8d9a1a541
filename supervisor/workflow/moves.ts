import { relative, resolve } from 'node:path';
import type { Completion } from '../../state/autonomy/summary.js';
import { UserError } from '../../state/errors.js';
import { FAILED_CHECK } from '../../state/memory/patterns.js';
import { list } from '../../state/text/phrases.js';
import { maskSecrets } from '../../state/text/secrets.js';
import { updateLedger } from '../../state/workflow/ledger.js';
import { addToMap } from '../../state/workflow/maps.js';
import { blockingQuestion, readQuestions } from '../../state/workflow/questions.js';
import { changeTask } from '../../state/workflow/queue.js';
import { writeLogEntry } from '../../state/workflow/request-log.js';
import { readSpec, type Submission, writeSpec } from '../../state/workflow/spec.js';
import type { Shadow } from '../checkpoints/shadow.js';
import type { Aside } from '../landing/aside.js';
import { commitTask } from '../landing/commit.js';
import { headOf, isRepository } from '../landing/own-files.js';
import { learnFrom } from '../learning/proposals.js';
import { reviewPlan } from '../review/plan-review.js';
import type { Reviewers } from '../review/reviewers.js';
import { markFixed } from '../review/triage.js';
import { REQUIREMENT_WORDS } from './briefing.js';
import { type CheckResult, runChecks } from './completion.js';
import type { Driver } from './driver.js';
import type { Prover } from './prover.js';
import type { Standing } from './standing.js';
import { diffOf, flagsOf } from './task-diff.js';

const report = (results: CheckResult[]): string =>
  results
    .filter(({ state }) => state !== 'pending')
    .map(({ name, state, detail }) => `- ${name}: ${state}${detail ? `. ${detail}` : ''}`)
    .join('\n');

/** The engine: it moves a task along its workflow's phases, each time with what that phase needs. */
export class Moves {
  constructor(
    private readonly driver: Driver,
    private readonly prover: Prover,
    private readonly shadow: Shadow,
    private readonly aside: Aside,
    private readonly reviewers: Reviewers,
  ) {}

  fromRoot(paths: readonly string[]): string[] {
    const { root } = this.driver.session.project;
    return paths
      .map((path) => relative(root, resolve(root, path)))
      .filter((path) => path !== '' && !path.startsWith('../'));
  }

  /** Readies the current task for work, however it was started. Once that is done, this costs nothing. */
  async takeUp(): Promise<void> {
    const { driver } = this;
    const { project } = driver.session;
    const { standing } = driver;
    if (!standing || (standing.progress.base !== undefined && !standing.progress.aside)) return;
    const base = (isRepository(project) && (await headOf(project))) || '';
    const { progress, ledger } = standing;
    const isUntouched = Object.keys(progress.changed).length === 0 && Object.keys(ledger.passes).length > 0;
    const hash = isUntouched ? await this.prover.codeHash() : undefined;
    await this.aside.bringBack(standing);
    driver.update((draft) => {
      draft.base = base;
      // A check that passed before the task's first change cannot later be accepted as an old failure.
      if (hash) draft.passedAtStart = Object.keys(ledger.passes).filter((command) => ledger.passes[command] === hash);
    });
  }

  async submitSpec(submission: Submission, signal: AbortSignal): Promise<string> {
    const { driver, prover } = this;
    const { project } = driver.session;
    const { task, spec: old, progress, path, phase } = driver.require();
    for (const { text, command } of submission.criteria) {
      const why = command && prover.whyNoProof(command);
      if (why)
        throw new UserError(
          `\`${command}\` cannot prove "${text}": ${why}. Give a command that runs the behaviour, or none.`,
        );
    }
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
    const keepsApproval = progress.approved === old.hash && lessAttached === old.text;
    changeTask(project, task.id, undefined, { specPath: relative(project.root, spec.path) });
    driver.update((draft) => {
      if (keepsApproval) draft.approved = spec.hash;
      // What the person rejected, or will be shown again for approval, is not withdrawn behind their back.
      const isSeen = path.some(({ needs }) => needs.includes('approval'));
      const gone = isSeen ? [] : withdrawn.map(({ text }) => text);
      draft.withdrawn.push(...gone);
      if (draft.strikes > 0) draft.forfeited.push(...gone);
      draft.remedies.push('spec');
    });
    if (driver.require().lacks.includes('spec'))
      throw new UserError('This is the spec that the person rejected. Change what they objected to.');
    await this.critique(signal);
    if (phase.needs.includes('spec')) this.advance(path[path.indexOf(phase) + 1]?.id ?? '');
    driver.approveByConfig();
    const isVoided = progress.approved === old.hash && !keepsApproval && spec.hash !== old.hash;
    return `The spec is recorded in ${relative(project.root, spec.path)}.${isVoided ? ' It has changed, so its approval is void.' : ''}`;
  }

  async moveTo(wanted: string, signal: AbortSignal): Promise<string> {
    const { driver } = this;
    const { id, path, phase, level } = driver.require();
    const target = path.findIndex((each) => each.id === wanted);
    if (target < 0)
      throw new UserError(
        `An ${level} task has the phases ${list(path.map((each) => each.id))}. It ends with task_done.`,
      );
    if (target > path.indexOf(phase)) await this.critique(signal);
    const proof = path.slice(path.indexOf(phase), target).some(({ needs }) => needs.includes('proof'))
      ? report(await this.verify(undefined, [], signal))
      : '';
    this.advance(wanted);
    driver.forgetInstructions();
    return `${id} is in ${wanted}.\n${proof}`;
  }

  async complete(summary: string, unwired: { file: string; reason: string }[], signal: AbortSignal): Promise<string> {
    const { driver, prover } = this;
    const { session } = driver;
    const question = session.isUnattended && blockingQuestion(readQuestions(session.project), driver.require().id);
    if (question) throw new UserError(`This task waits for the answer to ${question.id}. End your turn.`);
    if (session.denied.size > 0 && Object.keys(driver.require().progress.changed).length === 0)
      throw new UserError(
        `Nothing has changed, and claude's permissions denied ${list([...session.denied])}. Say so, and end your turn.`,
      );
    const results = await this.verify(summary, this.fromRoot(unwired.map(({ file }) => file)), signal);
    const standing = driver.require();
    const { task, progress, spec, path } = standing;
    this.advance(path.at(-1)?.id ?? '');
    const [flags, unverified, files] = [
      this.flags(standing),
      [
        ...new Set([
          ...prover.unverifiable(spec.criteria),
          ...progress.forfeited,
          ...results.flatMap((result) => result.unverified ?? []),
        ]),
      ],
      Object.keys(progress.changed),
    ];
    addToMap(
      session.project,
      files.filter((file) => !progress.changed[file]?.before),
      task.id,
    );
    const done = results.map(
      (result): CheckResult => (result.state === 'pending' ? { ...result, state: 'passed' } : result),
    );
    writeLogEntry(session.project, task, {
      Result: summary,
      Files: files.join(', '),
      Checks: done
        .map(({ name, state, detail }) => `${name} ${state}${state !== 'passed' && detail ? ` (${detail})` : ''}`)
        .join('; '),
      Unverified: unverified.join('; '),
      Unwired: unwired.map(({ file, reason }) => `${file} (${reason})`).join('; '),
      Flags: flags.join('; '),
      Notes: progress.notes.flatMap(({ kind, text }) => (kind === 'log' ? [] : `${kind}: ${text}`)).join('; '),
    });
    if (files.length > 0) markFixed(session.project, task);
    const completion: Completion = {
      taskId: task.id,
      title: task.title,
      summary: maskSecrets(summary),
      proof: {
        code: await prover.codeHash(),
        checks: done.map(({ name, state, detail }) => ({ name, state, detail })),
      },
      unverified,
      flags,
      files,
      left: [],
    };
    const commits = session.state.run !== undefined && session.settings.autonomy.commit;
    if (session.state.run) driver.update((draft) => Object.assign(draft, { result: completion }));
    const optional = (values: string[]): string[] | undefined => (values.length > 0 ? values : undefined);
    changeTask(session.project, task.id, 'recentlyCompleted', {
      completedAt: new Date().toISOString(),
      summary: maskSecrets(summary),
      flags: optional(flags),
      unverifiedCriteria: optional(unverified),
    });
    driver.switchTo(undefined);
    driver.refresh();
    driver.showChecks(done, flags);
    const landed = commits ? await commitTask(session.project, this.shadow, standing, summary) : undefined;
    if (landed?.isRefusedByHook) {
      const refusal = `- The commit was refused by a git hook:\n${landed.commitFault}`;
      changeTask(session.project, task.id, 'inProgress', {
        completedAt: undefined,
        summary: undefined,
        unverifiedCriteria: undefined,
      });
      writeLogEntry(session.project, task, { Checks: 'a git hook refused the commit' });
      driver.switchTo(task.id);
      const phase = path.findLast(({ forbids, needs }) => !forbids.includes('edits') && !needs.includes('proof'))?.id;
      driver.update((draft) => Object.assign(draft, { result: undefined, refusal, phase }));
      throw new UserError(`Refused: ${task.id} is not done.\n${refusal}`);
    }
    session.emit({ type: 'task-completed', ...completion, ...landed });
    updateLedger(session.project, (draft) => void delete draft.tasks[task.id]);
    const outcome = unverified.length > 0 ? 'implemented, unverified' : 'done';
    return [
      `${task.id} is ${outcome}.`,
      report(done),
      landed?.commit && `wogi has committed it as ${landed.commit.slice(0, 8)}.`,
      unverified.length > 0 &&
        `Do not call it done. Tell the person that these wait for their word: ${list(unverified, 20)}.`,
      flags.length > 0 && `Tell the person that this task ${list(flags, 20)}.`,
    ]
      .filter(Boolean)
      .join('\n');
  }

  /** Runs the checks that lack fresh proof. A refusal sends the task back. */
  private async verify(summary: string | undefined, excused: string[], signal: AbortSignal): Promise<CheckResult[]> {
    const { driver, prover } = this;
    const { session } = driver;
    const gate = driver.require().path.find(({ needs }) => needs.includes('proof'));
    await this.critique(signal);
    this.advance(gate?.id ?? '');
    const standing = driver.require();
    const evidence = {
      session,
      standing,
      prover,
      reviewers: this.reviewers,
      summary,
      excused,
      signal,
      diff: diffOf(standing, session.project.root, this.shadow),
    };
    const flags = this.flags(standing);
    const goBack = (): void => driver.update((draft) => Object.assign(draft, { phase: gate?.back }));
    const results = await runChecks(evidence, (sofar) => driver.showChecks(sofar, flags)).catch((error) => {
      goBack();
      driver.showChecks([]);
      throw error;
    });
    const failed = results.filter(({ state }) => state === 'failed');
    const isRefused = failed.length > 0 || results.some(({ state }) => state === 'missing');
    driver.update((draft) => {
      draft.failing = failed.flatMap(({ command }) => command ?? []);
      draft.refusal = isRefused
        ? report(results.filter(({ state }) => state === 'failed' || state === 'missing'))
        : undefined;
      // Proof that has only not been sought yet is no failure.
      if (failed.length > 0 || !isRefused)
        Object.assign(draft, { strikes: isRefused ? draft.strikes + 1 : 0, remedies: [] });
    });
    if (!isRefused) return results;
    if (failed.length > 0)
      session.emit({ type: 'strike', taskId: standing.id, checks: failed.map(({ name }) => name) });
    // A check that fails again before anything has been learned is the same failure.
    for (const { name } of standing.progress.strikes === 0 ? failed : [])
      session.tolerate('learning', () => learnFrom(session, FAILED_CHECK + name));
    goBack();
    const excuse = failed.some(({ command }) => command)
      ? '\nIf a check was failing before you began, say so: the person can accept that in wogi.'
      : '';
    throw new UserError(
      `Refused: ${standing.id} is not done, and stays in ${gate?.back}.\n${report(results)}${excuse}`,
    );
  }

  /** A plan is judged before a person is asked to approve it. */
  private async critique(signal: AbortSignal): Promise<void> {
    const { driver } = this;
    const { path, spec, lacks } = driver.require();
    const approval = path.find(({ needs }) => needs.includes('approval'));
    const objections =
      approval && spec.text && !lacks.includes('spec') && (await reviewPlan(driver, this.reviewers, signal));
    if (!objections) return;
    driver.update((draft) => Object.assign(draft, { phase: approval.back }));
    throw new UserError(objections);
  }

  private advance(wanted: string): void {
    const { driver } = this;
    const before = driver.require().progress.phase;
    driver.update((draft) => Object.assign(draft, { phase: wanted }));
    const { id, phase, lacks } = driver.require();
    if (phase.id === wanted) return;
    driver.update((draft) => Object.assign(draft, { phase: before }));
    throw new UserError(
      `${id} cannot leave ${phase.id} without ${list(lacks.map((need) => REQUIREMENT_WORDS[need]))}.`,
    );
  }

  private flags(standing: Standing): string[] {
    const { project, settings } = this.driver.session;
    const { scripts, withdrawn } = standing.progress;
    return [
      ...flagsOf(diffOf(standing, project.root, this.shadow)),
      ...(scripts !== undefined && scripts !== JSON.stringify(settings.scripts)
        ? ['changed the check commands in the config']
        : []),
      ...withdrawn.map((text) => `withdrew the criterion, or the command for, "${text}"`),
    ];
  }
}
