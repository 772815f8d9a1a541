import type { Project } from '../../../state/project/project.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';
import { endsWithTurn } from '../../tasks/state/needs.js';
import type { Section } from './task-briefing.js';
import {
  describeTask,
  instructionsFor,
  memoryFor,
  nextAdvice,
  ownInstructionsFor,
  rulesSection,
  stepsSection,
  WAIT_FOR_PERSON,
} from './task-briefing.js';

export interface InstructionsDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  current: CurrentTask;
}

/** Keeps track of what has reached the agent's context, so that each thing is said once. */
export class Instructions {
  private briefedOn: { id: string; phase: string } | undefined;
  private readonly said = new Set<string>();
  /** The hash of the spec that the agent has written in this context. */
  private ownSpec: string | undefined;
  /** The tasks that were done in this context, of which the agent needs no reminder. */
  private done: string[] = [];

  constructor(private readonly deps: InstructionsDeps) {
    deps.bus.subscribe((event) => {
      if (event.type === 'task-completed' && !event.worker) this.done.push(event.taskId);
      if (event.type === 'conversation') this.done = [];
    });
  }

  get areGiven(): boolean {
    const { state } = this.deps.current;
    return !state || (this.briefedOn?.id === state.id && this.briefedOn.phase === state.phase.id);
  }

  /** What the agent has yet to hear of its task and phase, and what it can do next. */
  take(): string[] {
    const briefing = this.takeBriefing();
    return briefing.length > 0 && !this.isUnannounced() ? [...briefing, this.next()] : briefing;
  }

  /** The same for a tool's answer, which always ends with what the agent can do next. */
  takeForAnswer(): string[] {
    return [...this.takeBriefing(), this.next()];
  }

  /** In the light process the first edit comes before any task, so the rules go with the prompt. */
  takeRules(): string[] {
    return this.unsaid([format(rulesSection(this.deps.project, []))]);
  }

  /** A handoff has carried them. */
  markGiven(): void {
    const { project, current } = this.deps;
    const { state } = current;
    this.briefedOn = state && { id: state.id, phase: state.phase.id };
    if (state) this.said.add(instructionsFor(project, state));
  }

  noteOwnSpec(): void {
    this.ownSpec = this.deps.current.state?.spec.hash;
  }

  /** The task is described again, though not its phase's instructions. */
  forgetTask(): void {
    this.briefedOn = undefined;
  }

  forget(): void {
    this.forgetTask();
    this.said.clear();
    this.ownSpec = undefined;
  }

  private next(): string {
    const { project, bus, current } = this.deps;
    const { state } = current;
    const isHeld = (id: string): boolean =>
      readQuestions(project).some(({ answered, dependencies }) => !answered && dependencies.includes(id));
    return state && bus.isUnattended && isHeld(state.id) ? WAIT_FOR_PERSON : nextAdvice(state, this.deps);
  }

  private takeBriefing(): string[] {
    const { project, current } = this.deps;
    const { state } = current;
    if (!state || this.areGiven) return [];

    this.briefedOn = { id: state.id, phase: state.phase.id };
    if (this.isUnannounced()) return this.unsaid([ownInstructionsFor(project, state) ?? '']);
    return [
      [describeTask(project, this.lessOwnSpec(state)), format(stepsSection(state))].filter(Boolean).join('\n'),
      ...this.unsaid([instructionsFor(project, state), ...memoryFor(project, state, this.done).map(format)]),
    ];
  }

  /** An agent need not hear of a task that its edit has opened, and that asks nothing of it. */
  private isUnannounced(): boolean {
    const { state } = this.deps.current;
    if (!state?.progress.isOpenedByEdit) return false;
    return endsWithTurn(this.deps, state) && state.spec.criteria.length + state.boundaries.length === 0;
  }

  private lessOwnSpec(state: TaskState): TaskState {
    const { spec } = state;
    return spec.hash === this.ownSpec
      ? { ...state, files: [], spec: { ...spec, text: undefined, criteria: [] } }
      : state;
  }

  private unsaid(texts: string[]): string[] {
    const fresh = texts.filter((text) => text && !this.said.has(text));
    for (const text of fresh) this.said.add(text);
    return fresh;
  }
}

const format = ([title, text]: Section): string => text && `${title}:\n${text}`;
