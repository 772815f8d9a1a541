import { join, relative, resolve } from 'node:path';
import { breachesIn } from '../../../gates/rules/breaches.js';
import { matchesAny } from '../../../state/files/globs.js';
import { FINDING } from '../../../state/memory/patterns.js';
import type { Project } from '../../../state/project/project.js';
import { showPath } from '../../../state/project/project.js';
import { describeFinding, type Finding, isOutstanding } from '../../../state/review/findings.js';
import { type NewFinding, readFindings, recordFindings, reviewsFolder } from '../../../state/review/record.js';
import { passSchema } from '../../../state/review/verdicts.js';
import { readRules } from '../../../state/rules/rules-file.js';
import { updateFile } from '../../../state/store/update-file.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { clip, compactTime, count, dollars } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import type { Meter } from '../../claude/cost/meter.js';
import { projectFiles } from '../../knowledge/code/files.js';
import { learnFrom } from '../../knowledge/lessons/proposals.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { Tasks } from '../../protocol/task-changes.js';
import { describeRewrite, type Rewrite, rewritesSince } from '../../safety/checkpoints/check-runs.js';
import type { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import { FindingStamps } from '../../safety/guarded-files/finding-stamps.js';
import type { Prover } from '../checks/prover.js';
import { excerptOf } from '../output/excerpt.js';
import { isRealPlace, patchOf, rulesText } from './material.js';
import architecture from './prompts/architecture.md';
import claims from './prompts/claims.md';
import howToReport from './prompts/findings.md';
import logic from './prompts/logic.md';
import security from './prompts/security.md';
import { NoVerdict, type Reviewers } from './reviewers.js';
import type { Subject } from './subject.js';

export interface ReviewDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  tasks: Tasks;
  meter: Meter;
  checkpointer: Checkpointer;
  prover: Prover;
  reviewers: Reviewers;
}

interface Pass {
  name: string;
  outcome: string;
  findings: NewFinding[];
  isMissing?: boolean;
}

export interface Review {
  /** Every pass that is turned on has answered. */
  isComplete: boolean;
  findings: Finding[];
  changedByChecks: Rewrite[];
  report: string;
  path: string;
}

const PASSES = { logic, security, architecture, claims };

/** Runs the checks, the reviewers' passes and the project's rules over a change, and records what they find. */
export async function reviewCode(deps: ReviewDeps, subject: Subject, signal: AbortSignal): Promise<Review> {
  const { project, meter, checkpointer } = deps;
  const [hash, costBefore, startedAt] = [await checkpointer.codeHash(), meter.costUsd, Date.now()];
  const names = (['logic', 'security', 'architecture', 'claims'] as const).filter(
    (name) => name !== 'claims' || subject.spec?.text,
  );
  const results = (
    await Promise.all([
      checks(deps, signal),
      ...names.map((name) => reviewPass(deps, name, subject, signal)),
      computed(project, subject),
    ])
  ).flat();
  const found = results.flatMap(({ findings }) => findings);
  const added = await recordFindings(project, found, (finding) => hasPassed(project, results, finding));
  await new FindingStamps(deps).stamp(({ id }) => added.some((finding) => finding.id === id));
  for (const { issue } of added.filter(({ category }) => category in PASSES)) await learnFrom(deps, FINDING + issue);
  const findings = readFindings(project).filter(isOutstanding);
  const advice = ({ id }: Finding): string => {
    const finding = added.find((each) => each.id === id);
    return finding ? `\n  ${oneLine(finding.recommendation)}` : ' (from an earlier review)';
  };
  const isComplete = !results.some(({ isMissing }) => isMissing);
  const changedByChecks = await rewritesSince(deps, startedAt);
  const report = maskSecrets(
    [
      `${isComplete ? 'Reviewed' : 'An INCOMPLETE review of'} ${subject.what}: ${count(subject.diff.length, 'file')}, for ${dollars(meter.costUsd - costBefore)}.`,
      results.map(({ name, outcome }) => `    ${name.padEnd(13)}${outcome}`).join('\n'),
      ...changedByChecks.map(describeRewrite),
      findings.map((finding) => `- ${describeFinding(finding)}${advice(finding)}`).join('\n') || 'No finding is open.',
    ].join('\n\n'),
  );
  const path = join(reviewsFolder(project), `review-${compactTime()}.md`);
  await updateFile(project, path, (earlier = '') => `${earlier}# Review of code ${hash.slice(0, 12)}\n\n${report}\n`);
  return { isComplete, findings, changedByChecks, report, path: showPath(project, path) };
}

/** What wogi computed, it can also see mended. What a model found stays until a task has fixed it. */
function hasPassed(project: Project, results: readonly Pass[], { category, issue = '', file }: Finding): boolean {
  if (category === 'checks')
    return results.some(({ name, outcome }) => outcome === 'passed' && issue.startsWith(`The ${name} check`));
  if (category !== 'rules' || !file) return false;
  const whole = { path: file, before: undefined, after: realDisk.text(join(project.root, file)) };
  const isOfALine = /^It (breaks|gains)/.test(issue);
  return isOfALine
    ? !breachesIn([whole], readRules(project), () => []).some(({ reason }) => issue === `It ${reason}`)
    : whole.after === undefined;
}

async function checks(deps: ReviewDeps, signal: AbortSignal): Promise<Pass[]> {
  const results: Pass[] = [];
  for (const name of ['lint', 'typecheck', 'test']) {
    const command = deps.config.settings.scripts[name];
    if (command) results.push({ name, ...(await check(deps, name, command, signal)) });
  }
  return results;
}

/** A review has no task, and so no old code to compare a failure with. */
async function check(
  { project, prover }: ReviewDeps,
  name: string,
  command: string,
  signal: AbortSignal,
): Promise<Omit<Pass, 'name'>> {
  const code = await prover.codeHash();
  if (prover.hasPassed(command, code)) return { outcome: 'passed', findings: [] };

  const runnable = prover.runnable(command, code);
  const run = runnable && (await prover.run(command, runnable, undefined, signal));
  if (run?.passed) return { outcome: 'passed', findings: [] };
  if (readLedger(project).accepted.includes(command)) return { outcome: 'warning', findings: [] };
  if (!run) return { outcome: 'not run: "wogi init" asks for your consent to run it', findings: [] };

  const issue = `The ${name} check fails: ${command}`;
  const recommendation = clip(`\`${command}\` failed:\n${excerptOf(run.output)}`, 1000);
  return { outcome: 'failed', findings: [{ severity: 'high', category: 'checks', issue, recommendation }] };
}

export async function reviewPass(
  { project, config, reviewers }: ReviewDeps,
  name: keyof typeof PASSES,
  { diff, spec }: Subject,
  signal: AbortSignal,
): Promise<Pass> {
  if (!reviewers.isOn(name)) return { name, outcome: 'turned off', findings: [] };
  const material = {
    Spec: spec?.text,
    "The project's rules": rulesText(
      project,
      diff.map(({ path }) => path),
    ),
    Diff: await patchOf(config.settings, diff),
  };
  try {
    const answer = await reviewers.ask(
      name,
      { instructions: `${PASSES[name]}\n${howToReport}`, material, schema: passSchema },
      signal,
    );
    // A finding in the wrong place may still be right, so it keeps all but its line.
    const findings = answer.findings.map(({ file, line, ...rest }) => ({
      ...rest,
      category: name,
      file: relative(project.root, resolve(project.root, file)),
      line: isRealPlace(project, diff, file, line) ? line : undefined,
    }));
    return { name, outcome: count(findings.length, 'finding'), findings };
  } catch (error) {
    if (!(error instanceof NoVerdict)) throw error;
    return { name, outcome: error.message, findings: [], isMissing: true };
  }
}

async function computed(project: Project, { diff, spec }: Subject): Promise<Pass[]> {
  const files = await projectFiles(project);
  const older = files.filter((path) => !diff.some((file) => file.path === path && file.before === undefined));
  const breaches = breachesIn(diff, readRules(project), () => older).map(
    ({ path, line, reason }): NewFinding => ({
      severity: 'high',
      category: 'rules',
      file: path,
      line,
      issue: `It ${reason}`,
      recommendation: "Keep to the project's standards.",
    }),
  );
  const unmet = (spec?.files ?? [])
    .filter((promised) => !diff.some(({ path }) => matchesAny(path, [promised])))
    .map(
      (file): NewFinding => ({
        severity: 'medium',
        category: 'spec',
        file,
        issue: 'The spec lists this file, and it has not changed',
        recommendation: 'Make the change, or correct the spec.',
      }),
    );
  return [
    ...(spec?.text ? [{ name: "spec's files", outcome: count(unmet.length, 'finding'), findings: unmet }] : []),
    { name: 'rules', outcome: count(breaches.length, 'finding'), findings: breaches },
  ];
}
