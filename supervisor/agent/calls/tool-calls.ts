import { effectsOf, type ToolCall, targetOf } from '../../../gates/calls/tools.js';
import { runChain } from '../../../gates/chain.js';
import { strictest } from '../../../gates/definition/gate.js';
import { type Effect, isUnpredictable, mayChangeFiles, movesTree, ofKind } from '../../../gates/effects/effect.js';
import type { Facts } from '../../../gates/facts/facts.js';
import { editsOf, pathsOf } from '../../../gates/work/edits.js';
import { messageOf } from '../../../state/errors.js';
import { field } from '../../../state/files/fields.js';
import { realPath } from '../../../state/files/real-path.js';
import { noteTransition } from '../../../state/frameworks/guardrail.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { showPath } from '../../../state/project/project.js';
import type { Verdict } from '../../../state/session/events.js';
import { clip } from '../../../state/text/phrases.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { Config } from '../../platform/live-config.js';
import type { WorkerIdentity } from '../../protocol/worker.js';
import type { Checkpointer, Saved } from '../../safety/checkpoints/checkpointer.js';
import type { Checkpoint } from '../../safety/checkpoints/records.js';
import type { Grants } from '../../safety/grants.js';
import type { FileGuard, SuspectCall } from '../../safety/guarded-files/file-guard.js';
import type { FindingStamps } from '../../safety/guarded-files/finding-stamps.js';
import type { GuardedFiles } from '../../safety/guarded-files/guarded-files.js';
import type { BackupRefs, RefWatch } from '../../safety/refs/backup-refs.js';
import { contextWithMessages, explain, hookAnswer } from '../wire/answers.js';
import type { PostTool, PreTool } from '../wire/payloads.js';
import { asOnDisk } from './as-on-disk.js';
import { cleanWorktrees } from './clean-worktrees.js';
import { gatherFacts, type Surroundings } from './facts.js';
import { fingerprint } from './fingerprint.js';
import type { HeldCalls } from './held-calls.js';
import type { UsageLog } from './usage-log.js';
import { answerWith, consentBy, denyQuestions, withoutRepeats } from './verdicts.js';
import type { WorkflowObserver } from './workflow-observer.js';

interface OpenCall extends SuspectCall {
  agent: string | undefined;
  facts: Facts;
  checkpoint?: Checkpoint;
  refs?: RefWatch[];
}

export interface ToolCallDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  inbox: Inbox;
  env: Environment;
  ownFolders: readonly string[];
  worker: WorkerIdentity | undefined;
  guarded: GuardedFiles;
  checkpointer: Checkpointer;
  guard: FileGuard;
  backupRefs: BackupRefs;
  grants: Grants;
  stamps: FindingStamps;
  usageLog: UsageLog;
  launch: Surroundings['launch'];
  heldCalls: HeldCalls;
  /** Undefined unless claude was started with wogi's tools. */
  observer: WorkflowObserver | undefined;
}

const UNSAVED: Saved = { coverage: { why: 'the call changes no file' } };
/** The clock of a file system lags a little, and claude times a call from inside. */
const CLOCK_SLACK_MS = 1000;

/** Before a tool call, takes a checkpoint and runs the gates. After it, looks at what it did. */
export class ToolCalls {
  private readonly open = new Map<string, OpenCall>();

  constructor(private readonly deps: ToolCallDeps) {}

  /** `refusal` is asked last, since a pause may come during the checkpoint and the gates. */
  async before(payload: PreTool, refusal: () => object | undefined): Promise<object> {
    const { deps } = this;
    const { project, bus, observer } = deps;
    const { tool_name: tool, tool_use_id: id, agent_id: agent } = payload;
    const call: ToolCall = { tool, input: payload.tool_input, cwd: realPath(payload.cwd) };
    const target = clip(
      targetOf(call, (path) => showPath(project, path)),
      2000,
    );
    const label = `${tool} ${target}`.trim();
    await deps.guard.inspect();
    const effects = asOnDisk(effectsOf(call, { disk: realDisk, env: deps.env }), project);
    await observer?.beforeCall(payload, effects);
    const changes = effects.some(mayChangeFiles);
    if (changes) this.recordBackground();

    const [first, watched] = await Promise.all([
      this.survey(call, effects, agent),
      deps.backupRefs.look(call.cwd, effects),
    ]);
    const { saved, facts } = (await observer?.clearWayFor(first.facts))
      ? await this.survey(call, effects, agent)
      : first;
    const judgements = runChain(facts, target || tool);
    deps.usageLog.add(judgements);
    const objections = judgements.flatMap(({ verdict }) => verdict ?? []);
    const isAllowed =
      objections.some(({ decision }) => decision !== 'warn') &&
      deps.grants.takeAllowance(fingerprint(call), objections);
    if (isAllowed && objections.some(({ gate }) => gate === 'standards'))
      await observer?.excuse(pathsOf(editsOf(facts)));
    const verdicts = await deps.heldCalls.settle(isAllowed ? [] : withoutRepeats(objections), facts);
    const mayRun = strictest(verdicts)?.decision !== 'deny';
    if (mayRun) verdicts.push(...(await this.keepRefs(watched, effects, target)));
    const withNamed = mayRun && changes ? await deps.checkpointer.saveNamed(saved, effects) : saved;
    const refused = refusal();
    if (refused) return refused;
    if (bus.isUnattended) denyQuestions(verdicts);
    const verdict = strictest(verdicts);
    for (const each of verdicts) bus.emit({ type: 'verdict', verdict: each, tool, agent });
    if (verdict && verdict.decision !== 'warn') deps.grants.noteBlocked(fingerprint(call), label);
    if (verdict?.decision !== 'deny') {
      const open: OpenCall = {
        label,
        facts,
        agent,
        effects,
        startedAt: Date.now(),
        permission: facts.permission,
        consent: isAllowed ? 'all' : consentBy(verdicts),
        commits: watched.flatMap(({ tips }) => tips.map(({ id: commit }) => commit)),
        refs: watched,
        checkpoint: deps.checkpointer.begin(withNamed, label, effects, {
          task: movesTree(effects) ? undefined : facts.work?.task?.id,
        }),
      };
      this.open.set(id, open);
      if (changes) deps.guard.suspect(open);
      bus.emit({ type: 'tool-started', call: id, tool, target, agent });
    }
    return payload.hook_event_name === 'PreToolUse'
      ? answerWith(verdicts, deps.inbox, agent)
      : this.answerSkill(id, verdict);
  }

  async after(payload: PostTool): Promise<object> {
    const { tool_use_id: id, tool_response: response, duration_ms: ran, agent_id: agent } = payload;
    const call = this.open.get(id);
    if (call && ran !== undefined) call.startedAt = Math.max(call.startedAt, Date.now() - ran - CLOCK_SLACK_MS);
    const job =
      field(response, 'backgroundTaskId') ?? (payload.tool_name === 'Monitor' ? field(response, 'taskId') : undefined);
    const messages = await this.close(id, typeof job === 'string' ? job : undefined);
    if (call) await this.deps.observer?.onResult(payload, call.facts, call.label);
    if (call && payload.hook_event_name === 'PostToolUse' && !job && this.deps.config.settings.mode.name === 'follow')
      for (const { argv } of ofKind(call.effects, 'run')) noteTransition(this.deps.project, argv);

    if (!agent) await this.deps.observer?.prepareTask();
    const instructions = agent ? [] : (this.deps.observer?.takeInstructions() ?? []);
    return hookAnswer(
      payload.hook_event_name,
      await contextWithMessages(this.deps.inbox, [...messages, ...instructions], agent),
    );
  }

  /** Closes calls that got no PostToolUse: claude's own permissions or the person refused them, or they were interrupted. */
  async abandon(isOver: (id: string, agent: string | undefined) => boolean): Promise<void> {
    for (const [id, call] of this.open) {
      if (!isOver(id, call.agent)) continue;
      // A refused edit did nothing, so a change to its file meanwhile is the person's.
      if (!call.effects.some(isUnpredictable)) call.consent = 'all';
      for (const message of await this.close(id)) this.deps.inbox.tell(message);
    }
  }

  recordBackground(): void {
    this.deps.checkpointer.background.look(this.deps.guard.backgroundJob());
  }

  /** Saves the work tree if the call may change it, and gathers what the gates are told. */
  private async survey(
    call: ToolCall,
    effects: Effect[],
    agent: string | undefined,
  ): Promise<{ saved: Saved; facts: Facts }> {
    const { deps } = this;
    const changes = effects.some(mayChangeFiles);
    const saved = changes ? await deps.checkpointer.save(call.cwd, effects) : UNSAVED;
    const untouched = changes ? await deps.stamps.before(effects) : [];
    const work = await deps.observer?.factsFor(effects, agent !== undefined);

    const surroundings = { ...deps, settings: deps.config.settings, guarded: deps.guarded.files };
    const gathered = gatherFacts(surroundings, call, effects, saved.coverage, deps.bus.state.permission);
    return { saved, facts: { ...gathered, work, untouched, cleanWorktrees: await cleanWorktrees(effects) } };
  }

  private async close(id: string, job?: string): Promise<string[]> {
    const call = this.open.get(id);
    if (!call) return [];
    this.open.delete(id);
    // The call counts as running until its changes are on its task's record, so that no restart comes between.
    return this.observe(call, job).finally(() => this.deps.bus.emit({ type: 'tool-ended', call: id }));
  }

  private async observe(call: OpenCall, job: string | undefined): Promise<string[]> {
    const { checkpointer, guard, backupRefs } = this.deps;
    // Guarded files are put back first, so that the diff does not show them. Only the workflow waits for the diff.
    const [putBack, kept] = await Promise.all([
      guard.release(call, job),
      backupRefs.settle(call.refs ?? [], job !== undefined),
    ]);
    if (putBack.length > 0) this.deps.grants.noteBlocked(fingerprint(call.facts.call), call.label);
    const goesOn = job !== undefined || ofKind(call.effects, 'unknown').some(({ detached }) => detached);
    const ending = call.checkpoint && checkpointer.end(call.checkpoint, call.startedAt, goesOn);
    const ended = call.facts.work && (await ending);
    const observed = (ended && (await this.deps.observer?.onChanges(ended, call.facts))) || [];
    return [...putBack, ...kept, ...observed];
  }

  private async keepRefs(watched: RefWatch[], effects: readonly Effect[], target: string): Promise<Verdict[]> {
    try {
      await this.deps.backupRefs.keep(watched, effects);
      return [];
    } catch (error) {
      const decision = this.deps.config.settings.gates['git-safety'] === 'warn' ? 'warn' : 'ask';
      const reason = `This may drop commits, and no backup ref could be made (${messageOf(error)}).`;
      return [{ gate: 'git-safety', decision, target, reason, next: 'Get the word of the person first.' }];
    }
  }

  /** A skill's inline shell has no dialog to ask in, and no PostToolUse. */
  private async answerSkill(id: string, verdict: Verdict | undefined): Promise<object> {
    if (!verdict || verdict.decision === 'warn') return {};
    await this.close(id);
    return { decision: 'block', reason: explain(verdict) };
  }
}
