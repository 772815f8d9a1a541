import { join } from 'node:path';
import { messageOf, UserError } from '../../state/errors.js';
import { signatureOf } from '../../state/files/signature.js';
import { UnreadableFile } from '../../state/files/text.js';
import { activePlanPath, setActivePlan } from '../../state/plans/store.js';
import { reviewFiles } from '../../state/review/findings.js';
import { readPosition } from '../../state/session/phase-file.js';
import {
  changeStep,
  ledgerPath,
  type Progress,
  progressOf,
  readLedger,
  stepOf,
  updateProgress,
} from '../../state/tasks/ledger.js';
import { addQuestion, questionsPath, readQuestions } from '../../state/tasks/questions.js';
import { changeTask, findTask, queuePath, readTasks } from '../../state/tasks/queue.js';
import { definitionPath, ownWorkflows } from '../../state/workflow/definitions.js';
import { briefing, memoryFor } from '../agent/context/briefing.js';
import type { Session } from '../platform/session.js';
import type { CheckResult } from '../verify/task-checks.js';
import { forActiveTask } from './approvals/task-approvals.js';
import { Display } from './position.js';
import { claimTask, parkTask, unclaimedTask, whyForWorkers } from './queue/ownership.js';
import { artifactsUpTo, awaitsApproval } from './state/needs.js';
import { readTaskState, type TaskState } from './state/task-state.js';

/** One session's place in the workflow: its task, and what its agent has been told of it. The stored state is the truth. */
export class CurrentTask {
  standing: TaskState | undefined;
  isRouted = true;
  /** Without its tools the agent could not satisfy a gate, so none is held until claude has connected to them. */
  hasTools = false;
  /** The person has asked for something since the task began. Otherwise a new task would only be a way round this one. */
  mayPark = false;
  /** The task that an autonomous run has given this context. */
  assigned: string | undefined;
  readonly asked = new Set<string>();
  private fault: string | undefined;
  private taskId: string | undefined;
  private away: string | undefined;
  private instructed: string | undefined;
  private instructedFiles: string | undefined;
  private seen = '';
  private readonly display: Display;
  private isAdopting = true;

  constructor(readonly session: Session) {
    this.display = new Display(session);
  }

  get isOn(): boolean {
    return this.hasTools && this.fault === undefined && this.session.settings.mode.name === 'workflow';
  }

  get hasInstructions(): boolean {
    return this.instructed === this.place;
  }

  /** Takes up what a person, or another wogi, has changed in the stored state. It costs a few `stat`s if nothing has. */
  sync(): void {
    const { session } = this;
    const { project } = session;
    const signature =
      [
        queuePath(project),
        ledgerPath(project),
        questionsPath(project),
        ...reviewFiles(project),
        activePlanPath(project),
        ...ownWorkflows(project).map((name) => definitionPath(project, name)),
        ...this.artifacts,
        this.standing?.spec.path ?? '/',
      ]
        .map(signatureOf)
        .join() + session.elsewhere?.root;
    if (signature !== this.seen && (this.seen === '' || !session.mayBeTampering())) {
      this.seen = signature;
      try {
        this.load();
        this.fault = undefined;
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        this.fault = messageOf(error);
      }
      session.condition('state', this.fault && `Guard mode until this is mended: ${this.fault}`);
    }
    this.display.show(this.standing, this.isRouted);
  }

  /** For the tools, which can do nothing while the state cannot be read. */
  require(): TaskState {
    this.refresh();
    if (!this.standing) throw new UserError('No task is open. Call task_start first.');
    return this.standing;
  }

  refresh(): void {
    this.seen = '';
    this.sync();
    if (this.fault) throw new UnreadableFile('The workflow is off', `${this.fault}. Tell the person.`);
  }

  /** Starting another task parks the current one, with its edits in place. Returns the id of the one that was parked. */
  start(id: string): string | undefined {
    const { project, settings } = this.session;
    const why = whyForWorkers(project, findTask(project, id));
    if (why) throw new UserError(`${id} cannot start here. ${why}`);
    const task = claimTask(project, id, this.session.id, settings);
    const parked = this.taskId !== task.id ? this.taskId : undefined;
    this.mayPark = false;
    if (parked) parkTask(project, parked);
    this.switchTo(task.id);
    this.refresh();
    return parked;
  }

  /** Puts the current task back in the queue. */
  park(): void {
    if (this.taskId) parkTask(this.session.project, this.taskId);
    this.switchTo(undefined);
    this.refresh();
  }

  switchTo(id: string | undefined): void {
    if (id !== this.taskId && id !== undefined) this.showChecks([], []);
    this.taskId = id;
    this.isAdopting = false;
  }

  update(change: (draft: Progress) => void): void {
    if (this.taskId) updateProgress(this.session.project, this.taskId, change);
    this.refresh();
  }

  approveByConfig(): void {
    const { session, standing } = this;
    if (!session.isUnattended || !session.settings.autonomy.approveSpecs || !standing || !awaitsApproval(standing))
      return;
    const [waiting] = forActiveTask(session.project, standing.task, session.settings);
    if (waiting?.kind !== 'spec' || waiting.isContested) return;
    waiting.approve?.();
    session.emit({ type: 'note', kind: 'decision', text: 'wogi approved the spec, as autonomy.approveSpecs allows.' });
    this.refresh();
  }

  /** The phase's instructions, if they have not reached this context yet. */
  brief(): string[] {
    if (!this.standing || this.hasInstructions) return [];
    const isNew =
      !this.instructed?.startsWith(`${this.standing.id} `) || this.instructedFiles !== this.standing.files.join();
    this.markInstructed();
    return [
      briefing(this.session.project, this.standing),
      ...(isNew ? memoryFor(this.session.project, this.standing).map(([title, text]) => `${title}:\n${text}`) : []),
    ];
  }

  markInstructed(): void {
    this.instructed = this.place;
    this.instructedFiles = this.standing?.files.join();
  }

  forgetInstructions(): void {
    this.instructed = undefined;
  }

  showChecks(checks: CheckResult[], flags?: string[]): void {
    this.display.setChecks(checks, flags);
    this.display.show(this.standing, this.isRouted);
  }

  private get artifacts(): string[] {
    const { standing, session } = this;
    return standing
      ? artifactsUpTo(standing.path, standing.phase, standing.id).map((file) => join(session.project.root, file))
      : [];
  }

  private get place(): string | undefined {
    return this.standing && `${this.standing.id} ${this.standing.phase.id}`;
  }

  private load(): void {
    const { session } = this;
    const { project } = session;
    // Proof and scope would be taken from the wrong tree.
    if (session.elsewhere)
      throw new UserError('claude works in another worktree. For the workflow there, start wogi in it');
    const adopted = this.isAdopting ? unclaimedTask(project) : undefined;
    if (adopted) {
      // A task that WogiFlow left in progress goes on from its phase, as far as it has what that needs.
      const left = readPosition(project);
      const phase = left.task?.id === adopted.id ? left.phase : undefined;
      updateProgress(project, adopted.id, (draft) =>
        Object.assign(draft, { owner: session.id, phase: draft.owner ? draft.phase : (draft.phase ?? phase) }),
      );
    }
    if (this.isAdopting) this.switchTo(adopted?.id);
    this.followQueue();
    const before = this.standing;
    this.standing = this.taskId === undefined ? undefined : readTaskState(project, this.taskId);
    if (this.standing && this.enter(this.standing))
      this.standing = this.taskId === undefined ? undefined : readTaskState(project, this.taskId);
    const { standing } = this;
    if (standing?.progress.unheard.length) {
      for (const words of standing.progress.unheard) session.tell(words);
      updateProgress(project, standing.id, (draft) => Object.assign(draft, { unheard: [] }));
    }
    for (const { id, text, answer, answered } of this.asked.size > 0 ? readQuestions(project) : []) {
      if (answered && this.asked.delete(id)) session.tell(`The person has answered "${text}": ${answer}`);
    }
    // A write now would keep the stash from being applied again.
    const hasMoved = before?.id !== standing?.id || before?.phase.id !== standing?.phase.id;
    if (hasMoved && (standing || !this.away)) this.display.announcePhase(standing, before);
    session.guardSpec(standing?.spec.path);
    this.display.load(standing);
  }

  /** Where git tracks the queue, a stash or a switch can take the task out of it for a while. */
  private followQueue(): void {
    const { session } = this;
    const id = this.taskId ?? this.away;
    const task = id === undefined ? undefined : readTasks(session.project).find((each) => each.id === id);
    const owner = task && !this.taskId && progressOf(readLedger(session.project), task.id).owner;
    if (owner && owner !== session.id) {
      // Another wogi has taken it up meanwhile.
      this.away = undefined;
    } else if (task?.list === 'inProgress') {
      this.taskId = id;
      this.away = undefined;
    } else if (this.taskId) {
      const isPersons = task && (task.list !== 'ready' || task.stored.parkedAt);
      session.tell(
        isPersons
          ? `${id} is no longer in progress: the person has set it aside. Stop working on it.`
          : `${id} is not in progress in the queue as it is now. If git has moved the queue, the task goes on once that is back.`,
      );
      this.away = isPersons ? undefined : id;
      this.taskId = undefined;
    }
  }

  /** Does what a phase begins with: it puts its question, or hands a confirmed plan over to its tasks. Returns whether it did. */
  private enter({ id, task, phase, lacks, progress }: TaskState): boolean {
    const { session } = this;
    const { project } = session;
    if (lacks.includes('children')) {
      changeTask(project, id, 'ready', { confirmedAt: new Date().toISOString() });
      setActivePlan(project, id);
      updateProgress(project, id, (draft) => Object.assign(draft, { unheard: [] }));
      this.taskId = undefined;
      session.emit({ type: 'plan-confirmed', taskId: id, runs: task.stored.planOnly !== true });
      return true;
    }
    if (!phase.question || !lacks.includes('answer') || stepOf(progress, phase.id).question) return false;
    const { text, options } = phase.question;
    const question = addQuestion(project, text, { options, taskContext: id, dependencies: [id] });
    updateProgress(project, id, (draft) => changeStep(draft, phase.id, { question }));
    this.asked.add(question);
    session.emit({ type: 'question', id: question, text, taskId: id });
    return true;
  }
}
