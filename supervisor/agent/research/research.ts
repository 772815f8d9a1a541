import { resolve } from 'node:path';
import { toVerdict } from '../../../gates/chain.js';
import { modeOf } from '../../../gates/definition/gate.js';
import type { Effect } from '../../../gates/effects/effect.js';
import { attachmentsIn } from '../../../gates/prompts/mentions.js';
import { needsNoRead } from '../../../gates/prompts/question-topic.js';
import { readsIn, searchesIn, writtenIn } from '../../../gates/work/reads.js';
import researchRequired, {
  judgeAnswer,
  type Lack,
  lackByCount,
  lackOf,
} from '../../../gates/workflow/research-required.js';
import type { GateMode } from '../../../state/config/gate-mode.js';
import type { Project } from '../../../state/project/project.js';
import type { Verdict } from '../../../state/session/events.js';
import { resumesConversation } from '../../claude/cli/arguments.js';
import type { Launch } from '../../claude/launch/launch.js';
import type { Clock } from '../../platform/clock.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { PostTool } from '../wire/payloads.js';
import { ContextReads } from './context-reads.js';
import { type Sources, sourcesOf } from './question-sources.js';

/** The prompt waits for the look-up. */
const LOOK_UP_MS = 1500;
/** A question that names more than this has a trace or a list pasted into it, and any one of them will do. */
const MOST_NAMED = 3;

export interface ResearchDeps {
  launch: Launch;
  project: Project;
  bus: EventBus;
  config: Config;
  clock: Clock;
}

interface Turn {
  /** What its question rests on, until that has been read. */
  due?: Sources;
  attempts: number;
  reads: Set<string>;
  earlierReads: Set<string>;
}

/** Knows what the agent has read, and sees that a question about the project is answered from its code. */
export class Research {
  private context: ContextReads;
  private conversation: string | undefined;
  private turn: Turn = { attempts: 0, reads: new Set(), earlierReads: new Set() };

  constructor(private readonly deps: ResearchDeps) {
    this.context = new ContextReads(deps.project.root);
    deps.bus.subscribe((event) => {
      if (event.type === 'conversation') this.noteConversation(event.id, event.source);
      if (event.type === 'prompt') this.noteAttachments(event.text);
    });
  }

  /** What has been read in this context. */
  get reads(): readonly string[] {
    return this.context.reads;
  }

  beginTurn(): void {
    this.turn = { attempts: 0, reads: new Set(), earlierReads: this.turn.reads };
  }

  /** The turn's prompt is a question, or with undefined is none. Returns what the agent is to hear. */
  async noteQuestion(question: string | undefined): Promise<string | undefined> {
    const { turn } = this;
    turn.due = undefined;
    if (question === undefined || this.mode === 'off' || needsNoRead(question)) return undefined;

    this.noteAttachments(question);
    turn.due = await this.lookUp(question);
    const lack = this.lack();
    // A reminder costs no request, and a refusal would, perhaps for a file that was read before the resume.
    const onlyReminds = this.context.hasUnseenPast && this.requiredReads === undefined;
    if (!lack || onlyReminds) turn.due = undefined;
    return lack && `${lack.order} before you answer${onlyReminds ? ', unless you have already' : ''}.`;
  }

  /** Returns what the call has read. */
  noteCall(payload: PostTool, effects: readonly Effect[], label: string): string[] {
    // A command can fail after it has read, as `cat a.js missing.js` does. Any other tool that fails has done nothing.
    if (payload.hook_event_name !== 'PostToolUse' && payload.tool_name !== 'Bash') return [];

    const place = { project: this.deps.project, disk: realDisk };
    const reads = readsIn(effects, label, place);
    this.context.add({ reads, written: writtenIn(effects, place), searches: searchesIn(effects, label, place) });
    for (const read of reads) this.turn.reads.add(read);
    // Settled at once, so that a compaction later in the turn does not bring the demand back.
    if (!this.lack()) this.turn.due = undefined;
    return reads;
  }

  /** A denial sends the agent back to read. */
  onStop(): Verdict | undefined {
    const { turn, mode } = this;
    const { bus, config } = this.deps;
    // The agent may be waiting for a subagent that does the reading.
    if (bus.state.subagents.length > 0) return undefined;

    const lack = this.lack();
    const verdict =
      lack && mode !== 'off'
        ? toVerdict(researchRequired.id, mode, judgeAnswer(lack, turn.attempts++, config.settings), 'the answer')
        : undefined;
    if (verdict) bus.emit({ type: 'verdict', verdict });
    if (verdict?.decision !== 'deny') turn.due = undefined;
    return verdict;
  }

  private get mode(): GateMode {
    return modeOf(this.deps.config.settings.gates, researchRequired);
  }

  private get requiredReads(): number | undefined {
    return researchRequired.optionsIn(this.deps.config.settings).requiredEvidence;
  }

  private lack(): Lack | undefined {
    const { context, requiredReads } = this;
    const { due, reads, earlierReads } = this.turn;
    if (!due || (due.named.length === 0 && !due.isAboutCode)) return undefined;

    if (requiredReads !== undefined) {
      const place = { project: this.deps.project, disk: realDisk };
      return lackByCount(new Set([...reads, ...earlierReads]).size, requiredReads, place);
    }
    if (due.named.length === 0) return context.isEmpty ? lackOf([]) : undefined;

    const unread = due.named.filter((source) => !context.covers(source));
    const isEnough = unread.length === 0 || (due.named.length > MOST_NAMED && unread.length < due.named.length);
    if (isEnough) return undefined;

    const shown = unread.slice(0, MOST_NAMED);
    return lackOf(
      shown.flatMap(({ files }) => files.slice(0, 1)),
      shown.flatMap(({ term, isSymbol }) => (isSymbol ? term : [])),
    );
  }

  /** Undefined if it fails or takes too long: then nothing is demanded. */
  private async lookUp(question: string): Promise<Sources | undefined> {
    const { project, bus, clock } = this.deps;
    const stop = new AbortController();
    const timeUp = new Promise<undefined>((giveUp) => {
      const cancel = clock.after(LOOK_UP_MS, () => giveUp(undefined));
      stop.signal.addEventListener('abort', cancel);
    });

    return bus
      .tolerateAsync('research', () => Promise.race([sourcesOf(question, project, stop.signal), timeUp]))
      .finally(() => stop.abort());
  }

  private noteAttachments(prompt: string): void {
    const { project } = this.deps;
    const attached = attachmentsIn(prompt).map(
      (name): Effect => ({ kind: 'read', path: realDisk.realPath(resolve(project.cwd, name)) }),
    );
    this.context.add({ reads: readsIn(attached, '', { project, disk: realDisk }) });
  }

  private noteConversation(id: string, source: string): void {
    const { project, launch } = this.deps;
    const earlier = this.conversation;
    this.conversation = id;
    if (source === 'background' || (source === 'resume' && id === earlier)) return;

    // With `-p` there is no SessionStart, so only the arguments tell of a resume.
    const isLaunchedToResume = earlier === undefined && resumesConversation(launch.args);
    this.context = new ContextReads(project.root, isLaunchedToResume || source === 'resume' || source === 'fork');
    if (source !== 'compact') this.turn.due = undefined;
  }
}
