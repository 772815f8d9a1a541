import { isEased } from '../../../gates/definition/gate.js';
import { autonomyIntent } from '../../../gates/prompts/autonomy-intent.js';
import { deferralIntent } from '../../../gates/prompts/deferral-intent.js';
import { lessonIntent } from '../../../gates/prompts/lesson-intent.js';
import { routeOf } from '../../../gates/prompts/prompt-route.js';
import { yesIn } from '../../../gates/prompts/yes.js';
import routingGate from '../../../gates/workflow/routing.js';
import { UserError } from '../../../state/errors.js';
import type { Verdict } from '../../../state/session/events.js';
import { findTask, newTaskId, readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import type { ClaudeInfo } from '../../claude/launch/claude-info.js';
import { closeIfUnchanged } from '../../tasks/light/opening.js';
import type { StartDeps } from '../../tasks/phases/starting.js';
import type { Research } from '../research/research.js';
import type { Instructions } from './instructions.js';

export interface PromptRouterDeps extends StartDeps {
  claude: ClaudeInfo;
  /** Its checks are of the task that is current. */
  turnEnd: { stopChecks(): Promise<void> };
  instructions: Instructions;
  research: Research;
  isOn(): boolean;
}

/** Sorts the person's prompts into tasks, questions and follow-ups. */
export class PromptRouter {
  private prompt = '';

  constructor(private readonly deps: PromptRouterDeps) {}

  /** Routes what can be told from its words, and returns what the agent is to hear with the prompt. */
  async onPrompt(typed: string | undefined, whole: string): Promise<string[]> {
    const { project, config, current, routing, instructions, isOn } = this.deps;
    const isLight = config.settings.process === 'light';
    await current.sync();
    if (!isOn()) return [];
    if (typed === undefined) return instructions.take();
    if (isLight) await closeIfUnchanged(this.deps);

    const open = readTasks(project).flatMap(({ id, list: where }) => (where === 'recentlyCompleted' ? [] : id));
    const isForWogi = deferralIntent(typed, [])?.kind === 'grant' || autonomyIntent(typed) || lessonIntent(typed);
    const route = isForWogi || yesIn(typed) ? { as: 'follow-up' as const } : routeOf(typed, open);
    this.prompt = typed;
    this.deps.research.beginTurn();
    routing.notePrompt(maskSecrets(typed), route?.as, maskSecrets(whole));
    // How the agent routes it decides nothing, or it could drop a part of the request.
    if (!route && current.state) await this.keepWithTask(findTask(project, current.state.id), maskSecrets(typed));

    const words = await this.act(typed, route);
    await current.sync();
    return [...(words ? [`wogi: ${words}`] : []), ...(isLight ? instructions.takeRules() : []), ...instructions.take()];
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
    if (!route)
      return this.asksForRoute(typed)
        ? 'Route this prompt before other tools: task_start for a change, or route.'
        : undefined;
    return route.as === 'question' ? this.deps.research.noteQuestion(typed) : undefined;
  }

  /** Plan mode needs no route, and `/wogi-start` says itself what to call. */
  private asksForRoute(typed: string): boolean {
    const { config, claude } = this.deps;
    const isDemanded = !isEased(config.settings, routingGate);
    return isDemanded && claude.permissionMode !== 'plan' && !/^\s*\/wogi[-:]start\b/.test(typed);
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
      await this.deps.turnEnd.stopChecks();
      await this.deps.current.start(id);
      return `${id} is started.`;
    } catch (error) {
      if (error instanceof UserError) return error.message;
      throw error;
    }
  }
}
