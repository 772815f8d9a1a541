import { resolve } from 'node:path';
import { effectsOf } from '../../../gates/calls/tools.js';
import { type Effect, mayChangeFiles } from '../../../gates/effects/effect.js';
import { messageOf } from '../../../state/errors.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { Mutex } from '../../../state/store/mutex.js';
import { clip, list } from '../../../state/text/phrases.js';
import type { ClaudeInfo } from '../../claude/launch/claude-info.js';
import type { LocalAction } from '../../claude/terminal/local-actions.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import { fromBytes } from '../../platform/git/run.js';
import type { Inbox } from '../../platform/inbox.js';
import type { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import { type Checkpoint, changePath, notable } from '../../safety/checkpoints/records.js';
import { asOfTask, rewoundWork } from '../../safety/checkpoints/rewound-work.js';
import { countUndos } from '../../tasks/current/count-undos.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';
import type { Instructions } from '../context/instructions.js';
import type { TurnEnd } from '../turns/turn-end.js';
import { asOnDisk } from './as-on-disk.js';

/** How far back to look for the edits that a rewind may reverse. */
const RECENT_CALLS = 200;
const FILE_TOOL = /^(Write|Edit|MultiEdit|NotebookEdit) /;

export interface LocalChangeDeps {
  project: Project;
  bus: EventBus;
  inbox: Inbox;
  env: Environment;
  claude: ClaudeInfo;
  checkpointer: Checkpointer;
  workflow: { current: CurrentTask; instructions: Instructions; turnEnd: TurnEnd } | undefined;
}

/** Takes a checkpoint around a `/rewind` or a `!command`, which change files with no tool call. No gate judges them. */
export class LocalChanges {
  private readonly mutex = new Mutex();
  private open: { action: LocalAction; record: Checkpoint } | undefined;

  constructor(private readonly deps: LocalChangeDeps) {}

  /** Resolves once the action may go ahead. */
  begin(action: LocalAction): Promise<void> {
    void this.end();
    return this.step(async () => {
      const record = action.type === 'rewind' ? await this.beforeRewind() : await this.beforeCommand(action.command);
      this.open = record && { action, record };
    });
  }

  /** Idempotent. */
  end(): Promise<void> {
    return this.step(async () => {
      const { open } = this;
      this.open = undefined;
      const closed = open && (await this.deps.checkpointer.end(open.record, open.record.at));
      if (closed && open.action.type === 'rewind') await this.afterRewind(closed);
    });
  }

  private step(act: () => Promise<void>): Promise<void> {
    return this.mutex.run(act).catch((error) => this.deps.bus.notice('warn', 'checkpoints', messageOf(error)));
  }

  private async beforeCommand(command: string): Promise<Checkpoint | undefined> {
    const { project, env } = this.deps;
    const seen = effectsOf({ tool: 'Bash', input: { command }, cwd: this.cwd }, { disk: realDisk, env });
    if (!seen.some(mayChangeFiles)) return undefined;
    return this.checkpoint(`! ${clip(command, 2000)}`, asOnDisk(seen, project));
  }

  /** Claude restores the files that its own tools have edited, also those outside the work tree. */
  private async beforeRewind(): Promise<Checkpoint | undefined> {
    const { checkpointer, workflow } = this.deps;
    // The conversation may lose all that it was told of the task.
    workflow?.instructions.forget();
    await workflow?.turnEnd.stopChecks();
    await checkpointer.settled();
    if (workflow) await countUndos({ ...this.deps, current: workflow.current });

    const edits = (await checkpointer.history.list(RECENT_CALLS)).filter(({ call }) => FILE_TOOL.test(call));
    const writes = edits.flatMap(({ root, named = [] }) =>
      named.map(({ path }): Effect => ({ kind: 'write', path: resolve(root, fromBytes(path)), text: '' })),
    );
    return this.checkpoint('/rewind', [{ kind: 'unknown', why: 'a rewind' }, ...writes]);
  }

  private async afterRewind(record: Checkpoint): Promise<void> {
    const { project, inbox, checkpointer, workflow } = this.deps;
    const files = notable(record.changes ?? []).map(changePath);
    if (files.length === 0) return;
    inbox.tellFromPerson(`The person has used /rewind, which changed ${list(files, 20)}.`);

    const task = workflow?.current.state;
    if (!task) return;

    const work = rewoundWork(project, task, record, await checkpointer.history.list(RECENT_CALLS));
    checkpointer.history.records.save(asOfTask(record, task.id, work));
    await workflow.current.apply({
      type: 'count-changes',
      id: task.id,
      checkpoint: record.id,
      changes: work,
      voidsApprovalOf: task.phase.id,
    });
    workflow.current.showChecks([]);
  }

  private async checkpoint(label: string, effects: Effect[]): Promise<Checkpoint | undefined> {
    const { checkpointer } = this.deps;
    const saved = await checkpointer.saveNamed(await checkpointer.save(this.cwd, effects), effects);
    return checkpointer.begin(saved, label, effects, { pid: process.pid });
  }

  private get cwd(): string {
    return this.deps.claude.cwd ?? this.deps.project.cwd;
  }
}
