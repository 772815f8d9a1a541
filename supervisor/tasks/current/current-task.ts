import { join } from 'node:path';
import { messageOf, UserError } from '../../../state/errors.js';
import { signatureOf } from '../../../state/files/signature.js';
import { UnreadableFile } from '../../../state/files/text.js';
import { activePlanPath } from '../../../state/plans/active-plan.js';
import { reviewFiles } from '../../../state/review/findings.js';
import { Mutex } from '../../../state/store/mutex.js';
import type { Progress } from '../../../state/tasks/ledger.js';
import { changeStep, ledgerPath, progressOf, readLedger, stepOf } from '../../../state/tasks/ledger.js';
import { questionsPath, readQuestions } from '../../../state/tasks/questions.js';
import { findTask, queuePath, readTasks } from '../../../state/tasks/queue.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { definitionPath, ownWorkflows } from '../../../state/workflow/definitions.js';
import type { ClaudeInfo } from '../../claude/launch/claude-info.js';
import type { LearningDeps } from '../../knowledge/lessons/proposals.js';
import type { LandingResult } from '../../landing/landing.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { TaskChange } from '../../protocol/task-changes.js';
import type { GuardedFiles } from '../../safety/guarded-files/guarded-files.js';
import type { CheckResult } from '../../verify/checks/evidence.js';
import { settle } from '../approvals/settle.js';
import { waitingForTask } from '../approvals/waiting.js';
import { adoptUnclaimedTask, claimTask, parkTask, whyForWorkers } from '../queue/ownership.js';
import { confirmPlan } from '../queue/plans.js';
import { artifactsUpTo, awaitsApproval } from '../state/needs.js';
import { updateProgress } from '../store/ledger.js';
import { addQuestion } from '../store/questions.js';
import { changeTask } from '../store/queue.js';
import { PositionDisplay } from './position-display.js';
import type { Routing } from './routing.js';

export interface CurrentTaskDeps extends LearningDeps {
  bus: EventBus;
  inbox: Inbox;
  claude: ClaudeInfo;
  guarded: GuardedFiles;
  routing: Routing;
  /** Whether a call of the agent's has changed the stored state, and has yet to be judged. */
  mayBeTampering(): boolean;
}

/** The task that one session works on. The stored state is the truth; this is the copy that was last read. */
export class CurrentTask {
  private loaded: TaskState | undefined;
  private taskId: string | undefined;
  /** A task that git has taken out of the queue for a while. */
  private stashedId: string | undefined;
  private fault: string | undefined;
  private signature = '';
  private mayAdopt = true;
  private landing: Promise<unknown> | undefined;
  private readonly awaitedAnswers = new Set<string>();
  private readonly mutex = new Mutex();
  private readonly display: PositionDisplay;

  constructor(private readonly deps: CurrentTaskDeps) {
    this.display = new PositionDisplay(deps);
  }

  get state(): TaskState | undefined {
    return this.loaded;
  }

  get isLanding(): boolean {
    return this.landing !== undefined;
  }

  /** False while the stored state cannot be read. */
  get isReadable(): boolean {
    return this.fault === undefined;
  }

  requireReadable(): void {
    if (this.fault) throw new UnreadableFile('The workflow is off', `${this.fault}. Tell the person.`);
  }

  /** Takes up what a person, or another wogi, has changed in the stored state. It costs a few `stat`s if nothing has. */
  sync(): Promise<void> {
    return this.mutex.run(() => this.reload(false));
  }

  /** For the tools, which can do nothing while the state cannot be read. */
  refresh(): Promise<void> {
    return this.transact(async () => {});
  }

  async require(): Promise<TaskState> {
    await this.refresh();
    if (!this.loaded) throw new UserError('No task is open. Call task_start first.');
    return this.loaded;
  }

  /** Starting another task parks the current one, with its edits in place. Returns the id of the one that was parked. */
  async start(
    id: string,
    fields: Record<string, unknown> = {},
    change?: (draft: Progress) => void,
  ): Promise<string | undefined> {
    const { project, bus, config, routing } = this.deps;
    await this.landing;
    return this.transact(async () => {
      const why = whyForWorkers(project, findTask(project, id));
      if (why) throw new UserError(`${id} cannot start here. ${why}`);

      const task = await claimTask(project, id, bus.id, config.settings);
      const parked = this.taskId === task.id ? undefined : this.taskId;
      if (parked) await parkTask(project, parked);
      if (Object.keys(fields).length > 0) await changeTask(project, task.id, undefined, fields);
      if (change) await updateProgress(project, task.id, change);
      routing.noteTaskStarted();
      this.switchTo(task.id);
      return parked;
    });
  }

  /** Puts the current task back in the queue. */
  park(): Promise<void> {
    return this.leave((id) => parkTask(this.deps.project, id));
  }

  drop(dropReason: string): Promise<void> {
    return this.leave((id) =>
      changeTask(this.deps.project, id, 'backlog', { droppedAt: new Date().toISOString(), dropReason }),
    );
  }

  apply(change: TaskChange): Promise<void> {
    return this.transact(() => this.deps.tasks.apply(change));
  }

  /** For `tasks/` itself. Other folders use `apply`. */
  update(change: (draft: Progress) => void): Promise<void> {
    return this.transact(async () => {
      if (this.taskId) await updateProgress(this.deps.project, this.taskId, change);
    });
  }

  /** The task leaves the queue as it lands. Meanwhile nothing is reloaded, so that is not taken for the person's doing. */
  async land(land: () => Promise<LandingResult>): Promise<LandingResult> {
    const landing = land()
      .then((result) => {
        if (result.kind === 'landed' && result.completion.taskId === this.taskId) this.switchTo(undefined);
        return result;
      })
      .finally(() => {
        this.landing = undefined;
      });
    this.landing = landing.catch(() => undefined);

    try {
      return await landing;
    } finally {
      await this.sync();
    }
  }

  /** In a run, `autonomy.approveSpecs` stands in for the person, unless a reviewer has objected. */
  async approveByConfig(): Promise<void> {
    const { project, bus, config } = this.deps;
    if (!bus.isUnattended || !config.settings.autonomy.approveSpecs) return;
    if (!this.loaded || !awaitsApproval(this.loaded)) return;

    const { id } = this.loaded;
    await this.transact(async () => {
      const waiting = waitingForTask(project, id, config.settings);
      if (waiting?.kind !== 'spec' || waiting.isContested) return;
      await settle(this.deps, { ...waiting, action: 'approve' });
      bus.emit({ type: 'note', kind: 'decision', text: 'wogi approved the spec, as autonomy.approveSpecs allows.' });
    });
  }

  /** The agent is told the answer when it comes. */
  awaitAnswer(questionId: string): void {
    this.awaitedAnswers.add(questionId);
  }

  showChecks(checks: CheckResult[], flags?: string[]): void {
    this.display.setChecks(checks, flags);
    this.display.show(this.loaded);
  }

  /** Lets go of the current task, once `change` has put it elsewhere. */
  async leave(change: (id: string) => Promise<unknown>): Promise<void> {
    await this.landing;
    return this.transact(async () => {
      if (this.taskId) await change(this.taskId);
      this.switchTo(undefined);
    });
  }

  /** Makes a change and reads the result. Nothing reads in between, so a change of several writes is never seen half done. */
  transact<T>(change: () => Promise<T>): Promise<T> {
    return this.mutex.run(async () => {
      const result = await change();
      await this.reload(true);
      this.requireReadable();
      return result;
    });
  }

  private switchTo(id: string | undefined): void {
    if (id !== this.taskId && id !== undefined) this.display.setChecks([], []);
    this.taskId = id;
    this.mayAdopt = false;
  }

  private async reload(isForced: boolean): Promise<void> {
    const { bus, mayBeTampering } = this.deps;
    if (this.isLanding) return;

    const signature = this.storedSignature();
    const isFirst = this.signature === '';
    if (isForced || isFirst || (signature !== this.signature && !mayBeTampering())) {
      this.signature = signature;
      try {
        await this.load(isFirst);
        this.fault = undefined;
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        this.fault = messageOf(error);
      }
      bus.condition('state', this.fault && `Guard mode until this is mended: ${this.fault}`);
    }
    this.display.show(this.loaded);
  }

  private storedSignature(): string {
    const { project, claude } = this.deps;
    const state = this.loaded;
    const artifacts = state ? artifactsUpTo(state.path, state.phase, state.id) : [];
    const files = [
      ...[queuePath, ledgerPath, questionsPath, activePlanPath].map((pathOf) => pathOf(project)),
      ...reviewFiles(project),
      ...ownWorkflows(project).map((name) => definitionPath(project, name)),
      ...artifacts.map((file) => join(project.root, file)),
      ...(state ? [state.spec.path] : []),
    ];
    return files.map(signatureOf).join() + claude.elsewhere?.root;
  }

  private async load(isFirst: boolean): Promise<void> {
    const { project, bus, claude, guarded, tasks } = this.deps;
    // Proof and scope would be taken from the wrong tree.
    if (claude.elsewhere)
      throw new UserError('claude works in another worktree. For the workflow there, start wogi in it');

    if (this.mayAdopt) this.switchTo(await adoptUnclaimedTask(project, bus.id));
    this.followQueue();

    const read = (): TaskState | undefined => (this.taskId === undefined ? undefined : tasks.get(this.taskId));
    const [before, found] = [this.loaded, read()];
    const state = found && (await this.enterPhase(found)) ? read() : found;
    this.loaded = state;
    guarded.guardSpec(state?.spec.path);
    await this.deliverPersonsMessages(state, isFirst);

    // While git has the task stashed, writing the phase file would make `git stash pop` conflict.
    const hasMoved = before?.id !== state?.id || before?.phase.id !== state?.phase.id;
    if (hasMoved && (state || !this.stashedId)) await this.display.announcePhase(state, before);
    this.display.load(state);
  }

  private async deliverPersonsMessages(state: TaskState | undefined, isFirst: boolean): Promise<void> {
    const { project, inbox } = this.deps;
    // Starting wogi is no order to begin, whatever was decided while none ran.
    const tell = (words: string): void => (isFirst ? inbox.tellFromPerson(words) : inbox.tellDecision(words));
    if (state?.progress.unheard.length) {
      await updateProgress(project, state.id, (draft) => {
        for (const words of draft.unheard.splice(0)) tell(words);
      });
    }

    for (const question of this.awaitedAnswers.size > 0 ? readQuestions(project) : []) {
      const { id, text, answer, answered, taskContext, dependencies, runId } = question;
      if (!answered || !this.awaitedAnswers.delete(id)) continue;
      // A task that a run has set aside gets its answer in its own briefing. Another task would take a yes for its own.
      const isAnothers = taskContext && dependencies.includes(taskContext) && taskContext !== state?.id;
      if (!runId || !isAnothers) tell(`The person has answered "${text}": ${answer}`);
    }
  }

  /** Where git tracks the queue, a stash or a switch can take the task out of it for a while. */
  private followQueue(): void {
    const { project, bus, inbox } = this.deps;
    const id = this.taskId ?? this.stashedId;
    const task = id === undefined ? undefined : readTasks(project).find((each) => each.id === id);
    const owner = task && !this.taskId && progressOf(readLedger(project), task.id).owner;

    if (owner && owner !== bus.id) {
      // Another wogi has taken it up meanwhile.
      this.stashedId = undefined;
    } else if (task?.list === 'inProgress') {
      this.taskId = id;
      this.stashedId = undefined;
    } else if (this.taskId) {
      const isPersons = task && (task.list !== 'ready' || task.stored.parkedAt);
      inbox.tellFromPerson(
        isPersons
          ? `${id} is no longer in progress: the person has set it aside. Stop working on it.`
          : `${id} is not in progress in the queue as it is now. If git has moved the queue, the task goes on once that is back.`,
      );
      this.stashedId = isPersons ? undefined : id;
      this.taskId = undefined;
    }
  }

  /** A phase may begin by putting its question, or by handing a confirmed plan over to its tasks. Returns whether it did. */
  private async enterPhase({ id, task, phase, lacks, progress }: TaskState): Promise<boolean> {
    const { project, bus } = this.deps;
    if (lacks.includes('children')) {
      await confirmPlan(project, id);
      this.taskId = undefined;
      bus.emit({ type: 'plan-confirmed', taskId: id, runs: task.stored.planOnly !== true });
      return true;
    }
    if (!phase.question || !lacks.includes('answer') || stepOf(progress, phase.id).question) return false;

    const { text, options } = phase.question;
    const question = await addQuestion(project, text, { options, taskContext: id, dependencies: [id] });
    await updateProgress(project, id, (draft) => changeStep(draft, phase.id, { question }));
    this.awaitAnswer(question);
    bus.emit({ type: 'question', id: question, text, taskId: id });
    return true;
  }
}
