import type { Objection } from '../../../gates/definition/gate.js';
import { isUnpredictable, ofKind } from '../../../gates/effects/effect.js';
import { predictContent } from '../../../gates/effects/predicted-content.js';
import type { GuardedFile } from '../../../gates/facts/facts.js';
import { findingsIn, judgeReviewChange } from '../../../gates/rules/review-change.js';
import { judgeProtectedChange } from '../../../gates/safety/protected-state.js';
import { attempt, messageOf } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import { signatureOf } from '../../../state/files/signature.js';
import { decodeText } from '../../../state/files/text.js';
import type { Project } from '../../../state/project/project.js';
import { showPath } from '../../../state/project/project.js';
import { inForce, type Permission } from '../../../state/review/grants.js';
import { readJournal } from '../../../state/session/journal.js';
import { Mutex } from '../../../state/store/mutex.js';
import { isOwnWrite } from '../../../state/store/update-file.js';
import type { ClaudeInfo } from '../../claude/launch/claude-info.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { LiveConfig } from '../../platform/live-config.js';
import type { Checkpointer } from '../checkpoints/checkpointer.js';
import type { FindingStamps } from './finding-stamps.js';
import { cameWithGit, type Window } from './git-moves.js';
import type { GuardedFiles } from './guarded-files.js';
import { putBack, readVersion, type Version } from './versions.js';

/** A call of the agent's that may be changing files. */
export interface SuspectCall extends Window {
  label: string;
  startedAt: number;
  /** The grants in force when it was judged. */
  permission: Permission;
  /** What the person has agreed to: the files that the call names, or all that it does. */
  consent?: 'named' | 'all';
}

export interface FileGuardDeps {
  project: Project;
  bus: EventBus;
  config: LiveConfig;
  inbox: Inbox;
  claude: ClaudeInfo;
  guarded: GuardedFiles;
  checkpointer: Checkpointer;
  stamps: FindingStamps;
}

/** How long a command that was left running is held to have made a change to the config. */
const LINGER_MS = 60_000;
/** How far back another wogi's word for a change holds. */
const VOUCH_MS = 60_000;

/**
 * Watches the guarded files for changes that no gate could see coming. A change while a call of the agent's could
 * have made it is judged by its outcome, and put back if it is refused. Any other change is the person's.
 */
export class FileGuard {
  private readonly accepted = new Map<string, Version>();
  private readonly running = new Set<SuspectCall>();
  private lingering: { suspect: SuspectCall; job: string | undefined; since: number }[] = [];
  private readonly mutex = new Mutex();

  constructor(private readonly deps: FileGuardDeps) {
    this.learnFiles();
  }

  /** Whether wogi's state has been changed by another hand during a call that has yet to be judged. */
  mayBeTampering(): boolean {
    const { project, guarded } = this.deps;
    return (
      this.running.size > 0 &&
      guarded.files.some(
        ({ path, role }) =>
          role === 'state' &&
          this.accepted.get(path)?.signature !== signatureOf(path) &&
          !isOwnWrite(project, path, realDisk.text(path)),
      )
    );
  }

  suspect(call: SuspectCall): void {
    this.learnFiles();
    this.running.add(call);
    for (const { path } of call.consent ? this.deps.guarded.files.filter((file) => namesFile(call, file)) : []) {
      this.deps.bus.emit({ type: 'guarded-write', path });
    }
  }

  /** Judges what a call has left, and returns what its agent is to be told. `job` names what it left running. */
  async release(call: SuspectCall, job: string | undefined): Promise<string[]> {
    if (!this.running.has(call)) return [];
    const messages = await this.mutex.run(() => this.check(call));
    this.running.delete(call);
    if (job || ofKind(call.effects, 'unknown').some(({ detached }) => detached))
      this.lingering.push({ suspect: call, job, since: Date.now() });
    if (!this.deps.bus.journal.isIntact() && !this.deps.bus.state.conditions.journal)
      messages.push(this.repairJournal());
    return messages;
  }

  async inspect(): Promise<void> {
    for (const message of await this.mutex.run(() => this.check(undefined))) this.deps.inbox.tell(message);
  }

  /** The person has just changed files through wogi, so no call is to be blamed for them. */
  acceptAll(): void {
    void this.mutex.run(() => this.check('person'));
  }

  /** Claude lists the background jobs that are still running at the end of each turn. */
  keepJobs(jobs: readonly string[]): void {
    this.lingering = this.lingering.filter(({ job, since }) =>
      job ? jobs.includes(job) : Date.now() - since < LINGER_MS,
    );
  }

  backgroundJob(): string | undefined {
    return this.lingering.at(-1)?.suspect.label;
  }

  private learnFiles(): void {
    for (const { path } of this.deps.guarded.files)
      if (!this.accepted.has(path)) this.accepted.set(path, readVersion(path));
  }

  private async check(ended: SuspectCall | 'person' | undefined): Promise<string[]> {
    const messages: string[] = [];
    let isTakenUp = false;
    this.learnFiles();
    for (const file of this.deps.guarded.files) {
      const before = this.accepted.get(file.path);
      if (!before || before.signature === signatureOf(file.path)) continue;
      const suspects = ended === 'person' ? [] : this.suspectsFor(file);
      // A call that is still running may be halfway through its write. It is judged when it ends.
      if (suspects.some((suspect) => this.running.has(suspect)) && !suspects.some((suspect) => suspect === ended))
        continue;
      const after = readVersion(file.path);
      const objection = await this.judge(
        file,
        before,
        after,
        suspects.filter(({ startedAt }) => !after.bytes || after.changedAt >= startedAt - 20),
      );
      const message = objection && this.enforce(file, before, after, objection);
      if (message) messages.push(message);
      this.accepted.set(file.path, objection ? readVersion(file.path) : after);
      isTakenUp ||= !objection && file.role === 'config';
    }
    if (isTakenUp) await this.deps.config.reload();
    return messages;
  }

  /** A review stays under suspicion for as long as a job runs, since a person has the grant to defer with. */
  private suspectsFor(file: GuardedFile): SuspectCall[] {
    const lingering = this.lingering.filter(
      ({ job, since }) => Date.now() - since < LINGER_MS || (job && file.role === 'review'),
    );
    return [...this.running, ...lingering.map(({ suspect }) => suspect)].filter(
      (call) => call.effects.some(isUnpredictable) || namesFile(call, file),
    );
  }

  private async judge(
    file: GuardedFile,
    before: Version,
    after: Version,
    suspects: SuspectCall[],
  ): Promise<Objection | undefined> {
    const { project, bus, config, claude } = this.deps;
    const top =
      claude.elsewhere && isWithin(file.path, claude.elsewhere.root) ? claude.elsewhere.workTree : project.workTree;
    // A worktree that has been removed takes its copy of the review with it.
    if (suspects.length === 0 || !realDisk.kind(top) || config.settings.gates[gateOf(file)] === 'off') return undefined;
    if (
      suspects.some(
        (call) =>
          call.consent === 'all' || (call.consent === 'named' && file.role === 'config' && namesFile(call, file)),
      )
    )
      return undefined;
    const [oldText, text] = [before, after].map(({ bytes }) => bytes && decodeText(bytes));
    if (isOwnWrite(project, file.path, text)) return undefined;
    const others = readJournal(
      project,
      50,
      (event) => event.session !== bus.id && (event.type === 'grant' || event.type === 'guarded-write'),
    ).events;
    const permissions = [
      bus.state.permission,
      { grants: others.flatMap((event) => (event.type === 'grant' ? [event.grant] : [])) },
    ].map((each) => inForce(each, Date.now()));
    const permission = {
      pin: permissions[0]?.pin,
      grants: [
        ...permissions,
        ...suspects.filter((call) => this.running.has(call)).map((call) => call.permission),
      ].flatMap(({ grants }) => grants),
    };
    const earlier = file.role === 'review' && findingsIn(file.path, oldText);
    const objection = earlier
      ? judgeReviewChange(
          file.path,
          oldText,
          text,
          permission,
          Array.isArray(earlier) ? await this.deps.stamps.untouched(earlier) : [],
        )
      : judgeProtectedChange(file, oldText, text === undefined ? { is: 'removed' } : { is: 'written', text });
    if (!objection || objection.decision === 'warn') return undefined;
    if (
      others.some(
        (event) =>
          event.type === 'guarded-write' && file.names.includes(event.path) && Date.now() - event.at < VOUCH_MS,
      )
    )
      return undefined;
    for (const call of suspects) {
      if (await cameWithGit(top, file.path, after.bytes, call).catch(() => false)) return undefined;
    }
    return objection;
  }

  private enforce(file: GuardedFile, before: Version, after: Version, objection: Objection): string {
    const { project, bus, config } = this.deps;
    const gate = gateOf(file);
    const target = showPath(project, file.path);
    const isWarning = config.settings.gates[gate] === 'warn';
    const outcome = isWarning ? 'The change stands.' : this.restore(file, before, after, target);
    const verdict = {
      ...objection,
      gate,
      target,
      decision: isWarning ? ('warn' as const) : ('deny' as const),
      reason: `A command changed this file. ${objection.reason} ${outcome}`,
    };
    bus.emit({ type: 'verdict', verdict });
    return `wogi's ${gate} gate, about ${target}: ${verdict.reason} ${verdict.next}`;
  }

  private restore({ path }: GuardedFile, before: Version, after: Version, target: string): string {
    try {
      const id = putBack(this.deps.checkpointer, this.deps.project.workTree, path, before, after, `put back ${target}`);
      return `wogi put it back; the other version is in checkpoint ${id}.`;
    } catch (error) {
      return `wogi could not put it back: ${messageOf(error)}.`;
    }
  }

  private repairJournal(): string {
    const text = "A command changed wogi's journal. wogi has written this session's part again.";
    attempt(() => this.deps.bus.journal.rewrite());
    this.deps.bus.notice('warn', 'protected-state', text);
    return `${text} Leave wogi's own files alone.`;
  }
}

const gateOf = ({ role }: GuardedFile): string => (role === 'review' ? 'deferral' : 'protected-state');

const namesFile = ({ effects }: SuspectCall, { names }: GuardedFile): boolean =>
  predictContent(effects, names, realDisk) !== undefined;
