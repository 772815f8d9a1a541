import { existsSync } from 'node:fs';
import { UserError } from '../../../state/errors.js';
import { readGraph } from '../../../state/plans/active-plan.js';
import type { Graph } from '../../../state/plans/graph.js';
import type { Project } from '../../../state/project/project.js';
import { type Ledger, progressOf } from '../../../state/tasks/ledger.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import type { Task } from '../../../state/tasks/task.js';
import { clip } from '../../../state/text/phrases.js';
import type { Continuation } from '../../claude/restart/command.js';

/** What a task is handed: its plan's goal, constraints and decisions, and the summaries of those that it comes after. */
export function inheritanceOf(project: Project, task: Task, ledger: Ledger): string[] {
  if (!task.plan && task.dependencies.length === 0) return [];
  const graph = readGraph(project);
  const plan = graph.get(task.plan);
  const { notes, steps } = progressOf(ledger, plan?.id ?? '');
  return [
    ...(plan ? [`The plan's goal: ${[plan.description ?? plan.title, ...plan.prompts].join('\n')}`] : []),
    ...graph
      .sourcesOf(task)
      .flatMap(({ id, title, stored: { summary } }) =>
        summary ? `Done before this, ${id} (${title}): ${clip(String(summary), 600)}` : [],
      ),
    ...Object.values(steps).flatMap(({ decisions }) => decisions.map((text) => `The plan's decision: ${text}`)),
    ...notes.map(({ kind, text }) => `The plan's ${kind}: ${clip(text, 400)}`),
    ...(plan ? readQuestions(project) : []).flatMap(({ taskContext, text, answer }) =>
      answer && taskContext === plan?.id ? `Settled for the plan, "${clip(text, 200)}": ${answer}` : [],
    ),
  ];
}

/** The conversation that a task goes on with, if its plan asks for that: resumed for an only child, and forked for one of several. */
export function continuationOf(graph: Graph, task: Task, { conversations, tasks }: Ledger): Continuation | undefined {
  const [parent, ...others] = graph.get(task.plan)?.stored.conversation === 'continue' ? graph.sourcesOf(task) : [];
  if (!parent || others.length > 0 || tasks[task.id]?.base !== undefined) return undefined;
  const conversation = conversations[parent.id];
  if (!conversation || !existsSync(conversation.transcript))
    throw new UserError(
      `The conversation of ${parent.id}${conversation ? `, ${conversation.id},` : ''} is missing, and ${task.id} is to continue it. "wogi task start ${task.id}" starts it without.`,
    );
  const siblings = graph.tasks.filter(
    (other) => other.id !== task.id && graph.isLeaf(other) && graph.sourcesOf(other).includes(parent),
  );
  return { id: conversation.id, isFork: siblings.length > 0 };
}
