import { readQuestions } from '../../../state/tasks/questions.js';
import { readTasks } from '../../../state/tasks/queue.js';
import type { Criterion } from '../../../state/tasks/spec.js';
import { agentsPartOf } from '../../../state/tasks/spec.js';
import type { Task } from '../../../state/tasks/task.js';
import { asksForNoBehaviour } from '../change/request.js';
import type { CheckDeps, CheckResult, Evidence } from '../checks/evidence.js';
import { patchOf } from '../review/material.js';
import type { Material } from '../review/reviewers.js';
import { flagsFor } from './flags.js';

/** What the person has asked for, uncut. The title and the description of a task that the agent has made are its own. */
export const personsWords = (task: Task): string[] =>
  [...(task.agentType ? [] : [task.title, task.description]), ...task.prompts, task.stored.rejection].flatMap((text) =>
    typeof text === 'string' && text ? text : [],
  );

export async function materialFor(
  evidence: Evidence,
  { project, config }: CheckDeps,
  criteria: readonly Criterion[],
  checks: readonly CheckResult[],
): Promise<Material> {
  const { state, diff, summary, constraints = [] } = evidence;
  const { id, task, spec, progress } = state;
  const items = (texts: readonly string[]): string => texts.map((text) => `- ${text}`).join('\n');

  const answers = readQuestions(project).flatMap(({ taskContext, text, answer }) =>
    answer && taskContext === id ? `Asked "${text}", they answered: ${answer}` : [],
  );
  const ownSpec = spec.text
    ?.replace(agentsPartOf(spec.text) ?? '', '')
    .replace(/^# .*/, '')
    .trim();
  const siblings = readTasks(project).filter(
    (other) => other.id !== id && other.prompts.some((prompt) => task.prompts.includes(prompt)),
  );
  const notes = progress.notes.filter(({ kind }) => kind === 'constraint' || kind === "person's objection");
  const { changedExpectations } = evidence.testChanges;
  const earlier = progress.verdicts.evaluation;

  return {
    Task: [
      `${task.title} (${task.agentType ? 'worded by the author' : `a ${task.type}`})`,
      task.agentType && task.description,
      asksForNoBehaviour(task) && 'The person expects no change in behaviour.',
    ]
      .filter(Boolean)
      .join('\n'),
    "The person's words": [...personsWords(task), ownSpec, ...answers].filter(Boolean).join('\n\n'),
    'The plan that the person approved': progress.isPlanned ? agentsPartOf(spec.text ?? '') : undefined,
    'Other tasks that share these words': items(siblings.map(({ title }) => title)),
    Constraints: items([
      ...constraints,
      ...notes.map(({ text }) => text),
      ...spec.boundaries.map((path) => `Do not modify ${path}`),
    ]),
    Criteria: criteria
      .map(
        ({ text, command }, index) =>
          `${index + 1}. ${text}${command ? `\n   Its command, which passed: ${command}` : ''}`,
      )
      .join('\n'),
    Proof: items(
      checks.filter((check) => check.detail).map((check) => `${check.name}: ${check.state} ${check.detail ?? ''}`),
    ),
    Flags: items([
      ...flagsFor(evidence, config.settings),
      ...changedExpectations.map((test) => `changed what ${test} expects`),
    ]),
    'What was found in an earlier version of this change': items([
      ...(earlier?.grades ?? []).flatMap(({ grade, reason }) => (grade === 'pass' ? [] : reason)),
      ...(earlier?.missing ?? []),
      ...(earlier?.faults ?? []),
    ]),
    "The author's summary": summary,
    Diff: (await patchOf(config.settings, diff)) || 'The task has changed no file.',
  };
}
