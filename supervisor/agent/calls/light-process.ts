import { isLeftToWogi, modeInForce } from '../../../gates/definition/gate.js';
import type { Facts } from '../../../gates/facts/facts.js';
import { editsOf, pathsOf } from '../../../gates/work/edits.js';
import commitLog, { needsLogEntry } from '../../../gates/workflow/commit-log.js';
import routingGate from '../../../gates/workflow/routing.js';
import taskGate from '../../../gates/workflow/task.js';
import { writeProgressEntry } from '../../../state/memory/request-log.js';
import { Mutex } from '../../../state/store/mutex.js';
import type { OpeningDeps } from '../../tasks/light/opening.js';
import { openTaskFor, raiseIfOutgrown } from '../../tasks/light/opening.js';
import { finishedBefore } from '../../tasks/light/reopening.js';
import type { TurnEnd } from '../turns/turn-end.js';

export interface LightProcessDeps extends OpeningDeps {
  turnEnd: TurnEnd;
}

/** Around a tool call, does what the strict process would refuse the call for. */
export class LightProcess {
  /** Subagents edit at the same time, and are to share one task. */
  private readonly opening = new Mutex();

  constructor(private readonly deps: LightProcessDeps) {}

  /** Returns whether it has changed anything that the call's gates and checkpoint go by. */
  async beforeCall(facts: Facts): Promise<boolean> {
    if (facts.settings.process !== 'light') return false;

    const files = pathsOf(editsOf(facts));
    const isReadied = files.length > 0 && (await this.readyForEdit(files, facts));
    const isLogged = await this.logCommit(facts);
    return isReadied || isLogged;
  }

  /** For changes that no gate saw coming. Git's own need no task, unless they take back what a task has just done. */
  async openForChanges(files: string[], facts: Facts): Promise<boolean> {
    const isGits = !facts.effects.some(({ kind }) => kind === 'unknown');
    const discards = facts.effects.some((effect) => effect.kind === 'git' && effect.action === 'discard');
    if (isGits && !(discards && (await finishedBefore(this.deps, files)))) return false;
    return this.open(files, facts);
  }

  async afterChanges(): Promise<void> {
    this.deps.turnEnd.noteEdit();
    if (isLeftToWogi(this.deps.config.settings, taskGate)) await raiseIfOutgrown(this.deps);
  }

  private async readyForEdit(files: string[], facts: Facts): Promise<boolean> {
    const { current, turnEnd } = this.deps;
    const { state } = current;
    turnEnd.noteEdit();
    if (!state) return this.open(files, facts);

    // A wogi that was killed during the checks leaves the task there.
    if (state.progress.phase !== 'validating') return false;
    await current.apply({ type: 'progress', id: state.id, set: { phase: 'coding' } });
    return true;
  }

  private async logCommit(facts: Facts): Promise<boolean> {
    const { project, config, current } = this.deps;
    const { state } = current;
    if (!state || !isLeftToWogi(config.settings, commitLog) || !needsLogEntry(facts)) return false;
    await writeProgressEntry(project, state, 'committed');
    return true;
  }

  private async open(files: string[], { work }: Facts): Promise<boolean> {
    const { config, current } = this.deps;
    // A workspace's manager queues work, and does none.
    if (!isLeftToWogi(config.settings, taskGate) || work?.isLedByRun || config.settings.members) return false;
    // A config that keeps the routing gate on wants the agent to name its tasks.
    if (!work?.isRouted && modeInForce(config.settings, routingGate) === 'on') return false;

    await this.opening.run(async () => current.state ?? openTaskFor(this.deps, files));
    return true;
  }
}
