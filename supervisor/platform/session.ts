import { join } from 'node:path';
import { weakenedGates } from '../../gates/catalogue.js';
import type { GuardedFile } from '../../gates/facts/facts.js';
import type { Settings } from '../../gates/facts/settings.js';
import { messageOf } from '../../state/errors.js';
import { locateProject } from '../../state/project/locate.js';
import type { Project } from '../../state/project/project.js';
import type { Event, StampedEvent } from '../../state/session/events.js';
import { Journal } from '../../state/session/journal.js';
import { applyEvent, initialState, type SessionState } from '../../state/session/session-state.js';
import { Meter } from '../claude/cost/meter.js';
import type { WorkerIdentity } from '../protocol/worker.js';
import { guardedFiles } from '../safety/guarded-files/list.js';
import { realDisk } from './disk.js';
import { loadSettings } from './load-settings.js';
import { Mutex } from './mutex.js';

/** Events that only keep the panes current. */
export const TRANSIENT = new Set<Event['type']>([
  'briefing',
  'claude-status',
  'restart-offer',
  'run-view',
  'workers',
  'dialog-waiting',
  'position',
  'tool-ended',
  'todos-unavailable',
]);

/** What the supervisor's parts share: one stream of events, the state that it folds into, and the settings. */
export class Session {
  state: SessionState = initialState;
  guarded: GuardedFile[] = [];
  readonly journal: Journal;
  readonly meter = new Meter();
  /** Commits, landings and new worktrees go one at a time. */
  readonly branches = new Mutex();
  /** While one of these stands, the agent's next call is refused and its turn ends. */
  readonly holds = new Map<'restart' | 'pause' | 'budget', { reason: string; holdsSubagents?: boolean }>();
  /** The tools that claude's own permissions have refused during the current task of a headless run. */
  readonly denied = new Set<string>();
  /** Whether wogi's state has been changed by another hand during a call that has yet to be judged. */
  mayBeTampering = (): boolean => false;
  onRelay: (event: StampedEvent) => void = () => {};
  /** For a worker: its one task, and the folders that are not its own. */
  post: WorkerIdentity | undefined;
  /** In a workspace: takes the messages that have come for this session. */
  collectMail = (): string[] => [];
  /** As the last hook gave them. */
  permissionMode: string | undefined;
  claudeTree: string | undefined;
  /** Claude's Task list, if it has the tools for one. */
  todoList: string | undefined;
  private readonly listeners = new Set<(event: StampedEvent) => void>();
  /** The project as it is in the worktree where claude works, if that is not where wogi was started. */
  elsewhere: Project | undefined;
  private cwd: string | undefined;
  private spec: string | undefined;
  private readonly inbox: string[] = [];

  constructor(
    readonly id: string,
    readonly project: Project,
    public settings: Settings,
    readonly ownFolders: readonly string[],
  ) {
    this.journal = new Journal(project, id);
  }

  subscribe(listener: (event: StampedEvent) => void): void {
    this.listeners.add(listener);
  }

  once(type: Event['type'], act: () => void): void {
    const listener = (event: StampedEvent): void =>
      void (event.type === type && this.listeners.delete(listener) && act());
    this.listeners.add(listener);
  }

  /** Whether an autonomous run is going, so that nobody is there to be asked. */
  get isUnattended(): boolean {
    return this.state.run?.state === 'running';
  }

  /** A fault in housekeeping is shown, and does not end the session. */
  tolerate<T>(topic: string, step: () => T): T | undefined {
    try {
      const result = step();
      this.condition(topic, undefined);
      return result;
    } catch (error) {
      this.condition(topic, messageOf(error));
      return undefined;
    }
  }

  /** Journals and prints a worker's event, which is no part of this session's state. */
  relay(event: StampedEvent): void {
    this.record(event);
    this.onRelay(event);
  }

  emit(event: Event, worker?: string): void {
    const stamped = { at: Date.now(), session: this.id, ...(worker && { worker }), ...event };
    this.state = applyEvent(this.state, stamped);
    if (!TRANSIENT.has(event.type) && !(event.type === 'condition' && event.topic === 'journal')) this.record(stamped);
    for (const listener of this.listeners) listener(stamped);
  }

  notice(level: 'info' | 'warn', source: string, text: string): void {
    this.emit({ type: 'notice', level, source, text });
  }

  condition(topic: string, text: string | undefined): void {
    if (this.state.conditions[topic] !== text) this.emit({ type: 'condition', topic, text });
  }

  /** Leaves word for the agent, which it gets with the next hook. */
  tell(text: string): void {
    this.inbox.push(text);
  }

  takeMessages(): string[] {
    return [...this.inbox.splice(0), ...(this.tolerate('messages', this.collectMail) ?? [])];
  }

  /** Puts settings in force, and shows what they weaken. */
  adopt(settings: Settings): void {
    this.settings = settings;
    this.findGuarded();
    const weakened = weakenedGates(settings.gates);
    this.emit({ type: 'settings', mode: settings.mode, weakened });
    this.condition('config', settings.problems.join(' ') || undefined);
    for (const [topic, text] of Object.entries(settings.cautions)) this.condition(topic, text);
  }

  /** The current task's spec changes only through spec_submit, or by the person's hand. */
  guardSpec(path: string | undefined): void {
    if (path === this.spec) return;
    this.spec = path;
    this.findGuarded();
  }

  /** Follows claude into another work tree, such as one of its own worktrees, whose review is then guarded too. */
  follow(cwd: string): void {
    if (cwd === this.cwd) return;
    this.cwd = cwd;
    const there = locateProject(cwd, { HOME: this.project.home });
    this.claudeTree = there.workTree;
    const isLinked =
      there.workTree !== this.project.workTree &&
      realDisk.kind(join(there.workTree, '.git')) === 'file' &&
      realDisk.kind(join(there.root, '.workflow'));
    this.elsewhere = isLinked ? { ...this.project, root: there.root, workTree: there.workTree } : undefined;
    this.findGuarded();
  }

  private findGuarded(): void {
    const { project, elsewhere, settings, spec } = this;
    const reviews = elsewhere
      ? guardedFiles(elsewhere, settings, realDisk).filter(({ role }) => role === 'review')
      : [];
    this.guarded = [...guardedFiles(project, settings, realDisk, spec), ...reviews];
  }

  async reloadSettings(): Promise<void> {
    this.adopt(await loadSettings(this.project, this.settings));
  }

  private record(event: StampedEvent): void {
    try {
      this.journal.append(event);
      this.condition('journal', undefined);
    } catch (error) {
      this.condition(
        'journal',
        `The journal cannot be written: ${messageOf(error).replace(`${this.journal.path}: `, '')}.`,
      );
    }
  }
}
