import type { Project } from '../../../state/project/project.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';
import { briefing, memoryFor } from './task-briefing.js';

/** Keeps track of which instructions have reached the agent's context, so that each is given once. */
export class Instructions {
  private given: { id: string; phase: string; files: string } | undefined;

  constructor(
    private readonly project: Project,
    private readonly current: CurrentTask,
  ) {}

  get areGiven(): boolean {
    const { state } = this.current;
    return this.given?.id === state?.id && this.given?.phase === state?.phase.id;
  }

  /** The current phase's instructions, unless they have been given. */
  take(): string[] {
    const { project, given } = this;
    const { state } = this.current;
    if (!state || this.areGiven) return [];

    this.markGiven();
    const isKnown = given?.id === state.id && given.files === state.files.join();
    const memory = isKnown ? [] : memoryFor(project, state).map(([title, text]) => `${title}:\n${text}`);
    return [briefing(project, state), ...memory];
  }

  markGiven(): void {
    const { state } = this.current;
    this.given = state && { id: state.id, phase: state.phase.id, files: state.files.join() };
  }

  forget(): void {
    this.given = undefined;
  }
}
