import { GATES } from '../../../gates/catalogue.js';
import { runChain } from '../../../gates/chain.js';
import type { Effect } from '../../../gates/effects/effect.js';
import { mayChangeFiles, movesTree, ofKind } from '../../../gates/effects/effect.js';
import type { Facts } from '../../../gates/facts/facts.js';
import type { Edit, Work } from '../../../gates/facts/work.js';
import deploy, { deploys } from '../../../gates/workflow/deploy.js';
import { field } from '../../../state/files/fields.js';
import { isWithin } from '../../../state/files/paths.js';
import type { Verdict } from '../../../state/session/events.js';
import { list } from '../../../state/text/phrases.js';
import type { ClaudeInfo } from '../../claude/launch/claude-info.js';
import type { EventBus } from '../../platform/event-bus.js';
import { isMerging } from '../../platform/git/repository.js';
import type { Inbox } from '../../platform/inbox.js';
import type { WorkChange } from '../../protocol/task-changes.js';
import type { WorkerIdentity } from '../../protocol/worker.js';
import { addCheckOutputs } from '../../safety/checkpoints/check-outputs.js';
import type { Checkpoint } from '../../safety/checkpoints/records.js';
import { workChanges } from '../../safety/checkpoints/work-changes.js';
import { countBackground, noteBackground, targetsOf } from '../../tasks/current/count-background.js';
import { countUndos } from '../../tasks/current/count-undos.js';
import { prepareTask } from '../../tasks/phases/starting.js';
import { workOf } from '../../tasks/state/gate-facts.js';
import type { Instructions } from '../context/instructions.js';
import { mirrorTasks } from '../context/task-list.js';
import type { Research } from '../research/research.js';
import type { PlanMode } from '../turns/plan-mode.js';
import { explain } from '../wire/answers.js';
import type { PostTool, PreTool } from '../wire/payloads.js';
import { CommitWatch } from './commit-watch.js';
import type { LightProcessDeps } from './light-process.js';
import { LightProcess } from './light-process.js';

const MAX_READS = 20;
/** These appear by themselves, in a project that has yet to ignore them. */
const LITTER = /(^|\/)(__pycache__\/|\.DS_Store$)/;
const CLAIM_BACKGROUND_FILES =
  "wogi: if a command that goes on running writes files that belong in this task's commit, wait for it and `git add` them before task_done.";

export interface ObserverDeps extends LightProcessDeps {
  bus: EventBus;
  inbox: Inbox;
  claude: ClaudeInfo;
  instructions: Instructions;
  research: Research;
  planMode: PlanMode;
  worker: WorkerIdentity | undefined;
  /** Whether the workflow's gates apply now. */
  isOn(): boolean;
}

/** The workflow's part in a tool call: the facts for its gates, and afterwards what the call read, changed and proved. */
export class WorkflowObserver {
  private readonly light: LightProcess;
  private readonly commitWatch: CommitWatch;
  private readonly checkpoints = new WeakMap<Facts, Checkpoint>();

  constructor(private readonly deps: ObserverDeps) {
    this.light = new LightProcess(deps);
    this.commitWatch = new CommitWatch(deps);
  }

  /** Comes before the call's checkpoint. */
  async beforeCall(payload: PreTool, effects: readonly Effect[]): Promise<void> {
    const { bus, turnEnd, planMode, isOn } = this.deps;
    if (effects.some(mayChangeFiles)) {
      await turnEnd.stopChecks();
      if (isOn()) await bus.tolerateAsync('task', () => countUndos(this.deps));
      if (isOn()) await countBackground(this.deps, effects);
    }
    if (isOn()) await planMode.beforeCall(payload);
    await this.prepareTask();
    await this.commitWatch.beforeCall(payload.tool_use_id, effects);
  }

  /** Returns whether the facts have to be gathered again. */
  async clearWayFor(facts: Facts): Promise<boolean> {
    const { bus } = this.deps;
    return facts.work !== undefined && (await bus.tolerateAsync('task', () => this.light.beforeCall(facts))) === true;
  }

  /** Readies a task that has been started since the last call. */
  async prepareTask(): Promise<void> {
    const { state } = this.deps.current;
    if (state) mirrorTasks(this.deps, state);
    await prepareTask(this.deps);
  }

  /** A subagent's work was routed when it was started, and it is instructed by the agent that started it. */
  async factsFor(effects: readonly Effect[], isSubagent: boolean): Promise<Work | undefined> {
    const { project, bus, config, claude, current, prover, routing, instructions, research, isOn } = this.deps;
    await current.sync();
    if (!isOn()) return undefined;

    const hash = deploys(effects, deploy.optionsIn(config.settings).commands) ? await prover.codeHash() : undefined;
    const work = {
      ...workOf(project, config.settings, current.state, hash, () => prover.files()),
      reads: research.reads,
      isPlanning: claude.permissionMode === 'plan',
      // The prompt that came with a run is the one thing there that has yet to become a task.
      isLedByRun: bus.isUnattended && routing.isRouted,
    };
    return isSubagent ? work : { ...work, isRouted: routing.isRouted, hasInstructions: instructions.areGiven };
  }

  takeInstructions(): string[] {
    return this.deps.isOn() ? this.deps.instructions.take() : [];
  }

  /** The person has allowed in these files what the standards gate refused. */
  async excuse(paths: string[]): Promise<void> {
    const { current } = this.deps;
    if (current.state) await current.apply({ type: 'append', id: current.state.id, to: 'excused', values: paths });
  }

  async onResult(payload: PostTool, facts: Facts, label: string): Promise<void> {
    const { effects, call } = facts;
    const { current, prover, research, planMode, isOn } = this.deps;
    if (!isOn()) return;
    await planMode.afterCall(payload);
    await this.commitWatch.afterCall(payload.tool_use_id, effects);

    const hasSucceeded = payload.hook_event_name === 'PostToolUse';
    const reads = research.noteCall(payload, effects, label);
    const { state } = current;
    if (state && state.progress.reads.length < MAX_READS && reads.some((read) => !state.progress.reads.includes(read)))
      await current.apply({ type: 'append', id: state.id, to: 'reads', values: reads });

    // PostToolUse alone does not mean that a command has ended, or that it exited 0.
    const isMarked = (name: string): boolean => Boolean(field(payload.tool_response, name));
    const isDetached = ofKind(effects, 'unknown').some(({ detached }) => detached);
    if (isMarked('backgroundTaskId') || payload.tool_name === 'Monitor' || isDetached) this.onLeftRunning(facts);
    if (isMarked('backgroundTaskId') || isMarked('interrupted')) return;
    const passed = hasSucceeded && !isMarked('returnCodeInterpretation');
    await prover.noteCall({ call: { ...call, input: payload.tool_input }, effects }, state, passed);
  }

  /** Counts a call's changes to its task, and judges those that no gate could see coming. */
  async onChanges(record: Checkpoint, facts: Facts): Promise<string[]> {
    const { project, current, prover, isOn } = this.deps;
    if (!isOn() || !facts.work || isMerging(record.root)) return [];

    this.checkpoints.set(facts, record);
    const targets = targetsOf(facts.effects);
    const { state } = current;
    const all = workChanges(project, record);
    await this.commitWatch.noteUncounted(
      record,
      facts.effects,
      all.map(({ path }) => path),
    );
    if (state && all.length > 0 && movesTree(facts.effects))
      await current.apply({ type: 'progress', id: state.id, set: { hasMovedTree: true } });

    const changes = all
      .map((change) => ({ ...change, isNamed: targets.some((target) => isWithin(change.path, target)) }))
      // Where git moved the tree, only what the call plainly changed besides is the task's.
      .filter(({ isNamed }) => isNamed || !movesTree(facts.effects));
    const isLitter = ({ name, before, isNamed }: WorkChange): boolean => !before && !isNamed && LITTER.test(name);
    addCheckOutputs(project, changes.filter(isLitter));
    const work = await prover.workIn(
      facts.call,
      changes.filter((change) => !isLitter(change)),
      state,
    );
    if (work.length === 0) return [];

    const names = work.map(({ name }) => name);
    const isOpened = !facts.work.task && (await this.light.openForChanges(names, facts));
    const task = current.state;
    if (task && (isOpened || task.id === facts.work.task?.id)) {
      await current.apply({
        type: 'count-changes',
        id: task.id,
        checkpoint: record.id,
        changes: work,
        voidsApprovalOf: task.phase.id,
      });
      await this.light.afterChanges();
      current.showChecks([]);
    }
    const judged = isOpened ? { ...facts, work: { ...facts.work, task } } : facts;
    return facts.effects.some(({ kind }) => kind === 'unknown') ? this.judgeOutcome(record.id, work, judged) : [];
  }

  /** All that changes in a worker's worktree is its task's anyway. */
  private onLeftRunning(facts: Facts): void {
    const { config, inbox, worker } = this.deps;
    const record = this.checkpoints.get(facts);
    if (!record || worker || !config.settings.autonomy.commit) return;
    if (noteBackground(this.deps, record, facts.effects)) inbox.tell(CLAIM_BACKGROUND_FILES);
  }

  private judgeOutcome(checkpoint: string, work: WorkChange[], facts: Facts): string[] {
    const { project, bus } = this.deps;
    const observed = work
      .filter(({ path, before, after }) => before !== after && isWithin(path, project.root))
      .map(({ name, before, after }): Edit => ({ path: name, kind: before ? (after ? 'change' : 'delete') : 'add' }));
    const target = list(
      observed.map(({ path }) => path),
      3,
    );
    const gates = GATES.filter(({ judgesOutcome }) => judgesOutcome);

    return runChain({ ...facts, effects: [], observed }, target, gates).flatMap(({ verdict }) => {
      if (!verdict) return [];
      const reason = `A command changed ${verdict.target}. ${verdict.reason} The person can reverse it with "wogi undo ${checkpoint}".`;
      const warning: Verdict = { ...verdict, decision: 'warn', reason };
      bus.emit({ type: 'verdict', verdict: warning });
      return explain(warning);
    });
  }
}
