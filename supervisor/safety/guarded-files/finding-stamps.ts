import { statSync } from 'node:fs';
import { join } from 'node:path';
import { type Effect, mayChangeFiles } from '../../../gates/effects/effect.js';
import { attempt } from '../../../state/errors.js';
import { signatureOf } from '../../../state/files/signature.js';
import type { Project } from '../../../state/project/project.js';
import { type Finding, isFixed, reviewFiles } from '../../../state/review/findings.js';
import { readFindings } from '../../../state/review/record.js';
import { readLedger } from '../../../state/tasks/ledger.js';
import { shortHash } from '../../../state/text/hash.js';
import type { Config } from '../../platform/live-config.js';
import type { Tasks } from '../../protocol/task-changes.js';
import type { Checkpointer } from '../checkpoints/checkpointer.js';

const SAME_MOMENT_MS = 2000;
const keyOf = ({ id, file }: Finding): string => `${id} ${shortHash(file ?? '')}`;
const unfixed = (project: Project): Finding[] =>
  attempt(() => readFindings(project))?.filter((finding) => !isFixed(finding)) ?? [];

/** Ties each finding to the code that it was made on, so that it cannot become fixed while that is unchanged. */
export class FindingStamps {
  private seen = '';

  constructor(private readonly deps: { project: Project; config: Config; tasks: Tasks; checkpointer: Checkpointer }) {}

  /** Before a call that changes files. If it changes only a review, returns the findings that it cannot have fixed. */
  async before(effects: readonly Effect[]): Promise<string[]> {
    const { project, config } = this.deps;
    const reviews = reviewFiles(project);
    const signature = reviews.map(signatureOf).join();
    if (signature !== this.seen && config.settings.mode.name === 'workflow')
      await this.stamp((finding) => !this.mayBeFixedAlready(finding));
    this.seen = signature;
    return effects.filter(mayChangeFiles).every((effect) => 'path' in effect && reviews.includes(effect.path))
      ? this.untouched(unfixed(project))
      : [];
  }

  async untouched(findings: readonly Finding[]): Promise<string[]> {
    const stamps = attempt(() => readLedger(this.deps.project).stamps) ?? {};
    const stamped = findings.filter((finding) => stamps[keyOf(finding)]);
    const hash = stamped.length > 0 ? await this.deps.checkpointer.codeHash() : undefined;
    return stamped.filter((finding) => stamps[keyOf(finding)] === hash).map(({ id }) => id);
  }

  /** Stamps the findings that are new, and forgets those that are gone. */
  async stamp(isOfThisCode: (finding: Finding) => boolean): Promise<void> {
    const { project } = this.deps;
    const findings = unfixed(project);
    const known = attempt(() => readLedger(project).stamps);
    if (!known || findings.map(keyOf).join() === Object.keys(known).join()) return;
    const hash = await this.deps.checkpointer.codeHash();
    const stamps = findings.map((finding) => [
      keyOf(finding),
      known[keyOf(finding)] ?? (isOfThisCode(finding) ? hash : ''),
    ]);
    await this.deps.tasks.apply({ type: 'stamp-findings', stamps: Object.fromEntries(stamps) });
  }

  /** A review that wogi meets for the first time may be older than the fix. */
  private mayBeFixedAlready({ file }: Finding): boolean {
    const { project } = this.deps;
    const changedAt = (path: string): number => attempt(() => statSync(path).mtimeMs) ?? 0;
    return (
      file === undefined ||
      changedAt(join(project.root, file)) > Math.max(...reviewFiles(project).map(changedAt)) + SAME_MOMENT_MS
    );
  }
}
