import { autonomyIntent } from '../../../gates/prompts/autonomy-intent.js';
import { deferralIntent } from '../../../gates/prompts/deferral-intent.js';
import { lessonIntent } from '../../../gates/prompts/lesson-intent.js';
import { routeOf } from '../../../gates/prompts/prompt-route.js';
import { UserError } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import type { Verdict } from '../../../state/session/events.js';
import { newTaskId, readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import type { Tasks } from '../../protocol/task-changes.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';
import type { Routing } from '../../tasks/current/routing.js';
import type { Instructions } from './instructions.js';
import type { Research } from './research.js';

export interface PromptRouterDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  tasks: Tasks;
  current: CurrentTask;
  routing: Routing;
  instructions: Instructions;
  research: Research;
  isOn(): boolean;
}

/** Sorts the person's prompts into tasks, questions and follow-ups. */
export class PromptRouter {
  private prompt = '';

  constructor(private readonly deps: PromptRouterDeps) {}

  /** Routes what can be told from its words, and returns what the agent is to hear with the prompt. */
  async onPrompt(typed: string | undefined): Promise<string[]> {
    const { project, current, routing, instructions, isOn } = this.deps;
    await current.sync();
    if (!isOn()) return [];
    if (typed === undefined) return instructions.take();

    const open = readTasks(project).flatMap(({ id, list: where }) => (where === 'recentlyCompleted' ? [] : id));
    const isForWogi = deferralIntent(typed, [])?.kind === 'grant' || autonomyIntent(typed) || lessonIntent(typed);
    const route = isForWogi ? { as: 'follow-up' as const } : routeOf(typed, open);
    this.prompt = typed;
    this.deps.research.beginTurn();
    routing.notePrompt(maskSecrets(typed), route?.as);
    // How the agent routes it decides nothing, or it could drop a part of the request.
    if (!route && current.state) await this.keepWithTask(current.state.task, maskSecrets(typed));

    const words = await this.act(typed, route);
    await current.sync();
    return [...(words ? [`wogi: ${words}`] : []), ...instructions.take()];
  }

  /** Returns what the agent is to hear. */
  async routeAs(route: 'question' | 'follow-up'): Promise<string | undefined> {
    this.deps.routing.markRouted();
    return this.deps.research.noteQuestion(route === 'question' ? this.prompt : undefined);
  }

  /** A denial sends the agent back to read. */
  onStop(): Verdict | undefined {
    return this.deps.isOn() ? this.deps.research.onStop() : undefined;
  }

  private async keepWithTask({ id, prompts }: Task, prompt: string): Promise<void> {
    if (!prompts.includes(prompt))
      await this.deps.current.apply({ type: 'edit', id, fields: { prompts: [...prompts, prompt] } });
  }

  private async act(typed: string, route: ReturnType<typeof routeOf>): Promise<string | undefined> {
    const goal = /^\/wogi-plan\s+(\S.*)/s.exec(typed.trim())?.[1];
    if (goal) return this.start(await this.addPlan(goal));
    if (route?.as === 'task') return this.start(route.id);
    if (!route) return 'Route this prompt before other tools: task_start for a change, or route.';
    return route.as === 'question' ? this.deps.research.noteQuestion(typed) : undefined;
  }

  private async addPlan(goal: string): Promise<string> {
    const fields = {
      id: newTaskId(),
      title: clip(maskSecrets(oneLine(goal)), 200),
      description: goal.length > 200 ? maskSecrets(goal) : undefined,
      type: 'plan',
      level: 'L1',
      workflow: 'plan-execute',
      planOnly: true,
    };
    await this.deps.tasks.apply({ type: 'add', fields });
    return fields.id;
  }

  private async start(id: string): Promise<string> {
    try {
      await this.deps.current.start(id);
      return `${id} is started.`;
    } catch (error) {
      if (error instanceof UserError) return error.message;
      throw error;
    }
  }
}
