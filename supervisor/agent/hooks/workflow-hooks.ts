import { GATES } from '../../../gates/catalogue.js';
import { runChain, toVerdict } from '../../../gates/chain.js';
import { type Effect, movesTree, ofKind } from '../../../gates/effects/effect.js';
import type { Facts } from '../../../gates/facts/facts.js';
import type { Edit, Work } from '../../../gates/facts/work.js';
import { modeOf } from '../../../gates/gate.js';
import { autonomyIntent } from '../../../gates/prompts/autonomy-intent.js';
import { deferralIntent } from '../../../gates/prompts/deferral-intent.js';
import { lessonIntent } from '../../../gates/prompts/lesson-intent.js';
import { isAboutProject, routeOf } from '../../../gates/prompts/prompt-route.js';
import { readsIn } from '../../../gates/work/reads.js';
import deploy, { deploys } from '../../../gates/workflow/deploy.js';
import researchRequired, { judgeAnswer } from '../../../gates/workflow/research-required.js';
import { UserError } from '../../../state/errors.js';
import { isWithin } from '../../../state/files/paths.js';
import type { Verdict } from '../../../state/session/events.js';
import { changeStep, stepOf } from '../../../state/tasks/ledger.js';
import { addTask, readTasks } from '../../../state/tasks/queue.js';
import { clip, list } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { realDisk } from '../../platform/disk.js';
import { isMerging } from '../../platform/git/repository.js';
import type { Checkpoint } from '../../safety/checkpoints/records.js';
import { countChanges, workChanges } from '../../safety/checkpoints/work-changes.js';
import type { CurrentTask } from '../../tasks/current-task.js';
import { workOf } from '../../tasks/state/task-state.js';
import type { Prover } from '../../verify/checks/prover.js';
import { explain } from './answers.js';
import type { PostTool } from './payloads.js';

const MAX_READS = 20;

/** What the hooks show of the workflow: prompts to route, reads, proof, and what each call changed. */
export class WorkflowHooks {
  private turn = {
    prompt: '',
    needsResearch: false,
    attempts: 0,
    reads: new Set<string>(),
    earlierReads: new Set<string>(),
  };

  constructor(
    readonly driver: CurrentTask,
    private readonly prover: Prover,
  ) {}

  /** Routes what can be told, and returns what the agent is to hear with the prompt. */
  onPrompt(typed: string | undefined): string[] {
    const { driver } = this;
    driver.sync();
    if (!driver.isOn) return [];
    if (typed === undefined) return driver.brief();
    const open = readTasks(driver.session.project).filter((task) => task.list !== 'recentlyCompleted');
    const route =
      deferralIntent(typed, [])?.kind === 'grant' || autonomyIntent(typed) || lessonIntent(typed)
        ? { as: 'follow-up' as const }
        : routeOf(
            typed,
            open.map(({ id }) => id),
          );
    this.turn = {
      prompt: typed,
      needsResearch: route?.as === 'question' && route.isAboutProject,
      attempts: 0,
      reads: new Set(),
      earlierReads: this.turn.reads,
    };
    driver.isRouted = route !== undefined;
    driver.mayPark ||= route?.as !== 'follow-up';
    const goal = /^\/wogi-plan\s+(\S.*)/s.exec(typed.trim())?.[1];
    const words = goal
      ? this.startPlan(goal)
      : route?.as === 'task'
        ? this.startNamed(route.id)
        : !route
          ? 'Route this prompt before other tools: task_start for a change, or route.'
          : this.turn.needsResearch
            ? 'This is a question about the project: read the code that answers it before you reply.'
            : '';
    driver.sync();
    return [...(words ? [`wogi: ${words}`] : []), ...driver.brief()];
  }

  routeAs(route: 'question' | 'follow-up'): void {
    this.driver.isRouted = true;
    this.turn.needsResearch = route === 'question' && isAboutProject(this.turn.prompt);
  }

  /** A subagent's work was routed when it was started, and it is instructed by the agent that started it. */
  async work(effects: readonly Effect[], isSubagent: boolean): Promise<Work | undefined> {
    const { driver, prover } = this;
    const { project, settings } = driver.session;
    driver.sync();
    if (!driver.isOn) return undefined;
    const hash = deploys(effects, deploy.optionsIn(settings).commands) ? await prover.codeHash() : undefined;
    const work = workOf(project, settings, driver.standing, hash, () => prover.files());
    return isSubagent ? work : { ...work, isRouted: driver.isRouted, hasInstructions: driver.hasInstructions };
  }

  async onResult(payload: PostTool, { effects, call }: Facts, label: string): Promise<void> {
    const { driver, prover } = this;
    if (!driver.isOn) return;
    const reads =
      payload.hook_event_name === 'PostToolUse'
        ? readsIn(effects, label, { project: driver.session.project, disk: realDisk })
        : [];
    for (const read of reads) this.turn.reads.add(read);
    const known = driver.standing?.progress.reads;
    if (known && known.length < MAX_READS && reads.some((read) => !known.includes(read)))
      driver.update((draft) => Object.assign(draft, { reads: [...new Set([...draft.reads, ...reads])] }));
    await prover.observe(payload, call.cwd, driver.standing?.spec.criteria ?? []);
  }

  /** Counts a call's changes to its task, and judges those that no gate could see coming. */
  onChanges(record: Checkpoint, facts: Facts): string[] {
    const { id, root } = record;
    const { driver } = this;
    const { session } = driver;
    // Where git moved the tree, only what the call plainly changed besides is the task's.
    const own = workChanges(session.project, record).filter(
      ({ path }) =>
        !movesTree(facts.effects) ||
        ofKind(facts.effects, 'write', 'delete').some((effect) => isWithin(path, effect.path)),
    );
    if (!driver.isOn || !facts.work || isMerging(root) || own.length === 0) return [];
    if (driver.standing && driver.standing.id === facts.work.task?.id) {
      const { phase } = driver.standing;
      driver.update((draft) => {
        countChanges(draft, id, own);
        if (stepOf(draft, phase.id).approved) changeStep(draft, phase.id, { approved: undefined });
      });
      driver.showChecks([]);
    }
    if (!facts.effects.some(({ kind }) => kind === 'unknown')) return [];
    const observed = own
      .filter(({ path, before, after }) => before !== after && isWithin(path, session.project.root))
      .map(({ name, before, after }): Edit => ({ path: name, kind: before ? (after ? 'change' : 'delete') : 'add' }));
    return runChain(
      { ...facts, effects: [], observed },
      list(
        observed.map(({ path }) => path),
        3,
      ),
      GATES.filter(({ judgesOutcome }) => judgesOutcome),
    ).flatMap(({ verdict }) => {
      if (!verdict) return [];
      const told: Verdict = {
        ...verdict,
        decision: 'warn',
        reason: `A command changed ${verdict.target}. ${verdict.reason} The person can reverse it with "wogi undo ${id}".`,
      };
      session.emit({ type: 'verdict', verdict: told });
      return explain(told);
    });
  }

  /** A denial sends the agent back to read. */
  onStop(): Verdict | undefined {
    const { turn, driver } = this;
    const { session } = driver;
    const mode = modeOf(session.settings.gates, researchRequired);
    const reads = new Set([...turn.reads, ...turn.earlierReads]).size;
    const objection =
      driver.isOn &&
      turn.needsResearch &&
      mode !== 'off' &&
      judgeAnswer(reads, turn.attempts++, { ...session, disk: realDisk });
    const verdict = objection ? toVerdict(researchRequired.id, mode, objection, 'the answer') : undefined;
    if (verdict) session.emit({ type: 'verdict', verdict });
    if (verdict?.decision !== 'deny') turn.needsResearch = false;
    return verdict;
  }

  private startPlan(goal: string): string {
    const fields = {
      title: clip(maskSecrets(oneLine(goal)), 200),
      description: goal.length > 200 ? maskSecrets(goal) : undefined,
    };
    return this.startNamed(
      addTask(this.driver.session.project, {
        ...fields,
        type: 'plan',
        level: 'L1',
        workflow: 'plan-execute',
        planOnly: true,
      }).id,
    );
  }

  private startNamed(id: string): string {
    try {
      this.driver.start(id);
      return `${id} is started.`;
    } catch (error) {
      if (error instanceof UserError) return error.message;
      throw error;
    }
  }
}
