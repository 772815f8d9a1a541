import { toVerdict } from '../../../gates/chain.js';
import { modeOf } from '../../../gates/definition/gate.js';
import type { Effect } from '../../../gates/effects/effect.js';
import { isAboutProject } from '../../../gates/prompts/prompt-route.js';
import { readsIn } from '../../../gates/work/reads.js';
import researchRequired, { judgeAnswer } from '../../../gates/workflow/research-required.js';
import type { Project } from '../../../state/project/project.js';
import type { Verdict } from '../../../state/session/events.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { Checkpointer } from '../../safety/checkpoints/checkpointer.js';
import type { PostTool } from '../wire/payloads.js';

export interface ResearchDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  checkpointer: Checkpointer;
}

/** Knows what the agent has read, and sees that a question about the project is answered from its code. */
export class Research {
  private turn = { isDue: false, attempts: 0, reads: new Set<string>(), earlierReads: new Set<string>() };

  constructor(private readonly deps: ResearchDeps) {}

  /** What has been read in this context. */
  get reads(): readonly string[] {
    return [];
  }

  beginTurn(): void {
    this.turn = { isDue: false, attempts: 0, reads: new Set(), earlierReads: this.turn.reads };
  }

  /** The turn's prompt is a question, or with undefined is none. Returns what the agent is to hear. */
  async noteQuestion(question: string | undefined): Promise<string | undefined> {
    this.turn.isDue = question !== undefined && isAboutProject(question);
    return this.turn.isDue
      ? 'This is a question about the project: read the code that answers it before you reply.'
      : undefined;
  }

  /** Returns what the call has read. */
  noteCall(payload: PostTool, effects: readonly Effect[], label: string): string[] {
    const hasSucceeded = payload.hook_event_name === 'PostToolUse';
    const reads = hasSucceeded ? readsIn(effects, label, { project: this.deps.project, disk: realDisk }) : [];
    for (const read of reads) this.turn.reads.add(read);
    return reads;
  }

  /** A denial sends the agent back to read. */
  onStop(): Verdict | undefined {
    const { turn } = this;
    const { project, bus, config } = this.deps;
    const { settings } = config;
    const mode = modeOf(settings.gates, researchRequired);
    const reads = new Set([...turn.reads, ...turn.earlierReads]).size;
    const objection =
      turn.isDue && mode !== 'off' && judgeAnswer(reads, turn.attempts++, { project, settings, disk: realDisk });

    const verdict = objection ? toVerdict(researchRequired.id, mode, objection, 'the answer') : undefined;
    if (verdict) bus.emit({ type: 'verdict', verdict });
    if (verdict?.decision !== 'deny') turn.isDue = false;
    return verdict;
  }
}
