import { isAgentsDecision } from '../../../state/config/autonomy-config.js';
import { UserError } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';
import { addQuestion } from '../store/questions.js';
import type { CurrentTask } from './current-task.js';

export interface Asked {
  question: string;
  options?: string[];
  category?: string;
  /** A conflict with existing code has these. */
  recommendation?: string;
  severity?: 'mild' | 'severe';
  /** Whether the task, or which tasks, wait for the answer. In a run the task does, unless the agent says otherwise. */
  blocks?: boolean | string[];
}

/** Queues the agent's question, unless it is the agent's own to decide. Returns what the agent is told. */
export async function ask(
  { project, bus, config, current }: { project: Project; bus: EventBus; config: Config; current: CurrentTask },
  { question, options, category, blocks, recommendation, severity }: Asked,
): Promise<string> {
  const taskId = current.state?.id;
  if (severity && !(options?.length && recommendation))
    throw new UserError('A conflict needs `options` and your `recommendation`.');
  if (bus.isUnattended && severity === 'mild') {
    const text = `${question} Taken as recommended, with nobody there: ${recommendation}`;
    bus.emit({ type: 'note', kind: 'decision', text });
    await current.update((draft) => void draft.notes.push({ kind: 'decision', text }));
    return 'Nobody is here, so your recommendation is taken, and that is on record. Go on.';
  }
  if (bus.isUnattended && !severity && isAgentsDecision(config.settings.autonomy, category)) {
    bus.emit({ type: 'note', kind: 'decision', text: `Left to the agent (${category}): ${question}` });
    return `Decisions on ${category} are yours. Choose, record the choice with note, as a decision, and go on. If you lack what only the person can give, such as access, ask again with no category.`;
  }
  const known = readQuestions(project).find((each) => each.text === question && each.taskContext === taskId);
  if (known?.answered) return `The person has answered that: ${known.answer}`;
  const waits = severity ? true : (blocks ?? bus.isUnattended);
  const id =
    known?.id ??
    (await addQuestion(project, question, {
      options,
      recommendation,
      severity,
      classifiedBucket: category,
      taskContext: taskId,
      dependencies: Array.isArray(waits) ? waits : waits && taskId ? [taskId] : [],
      runId: bus.state.run?.runId,
    }));
  current.awaitAnswer(id);
  if (!known) bus.emit({ type: 'question', id, text: question, taskId });
  const isHeld = Array.isArray(waits) ? waits.includes(taskId ?? '') : waits;
  const stop = bus.isUnattended
    ? 'The task waits, with its changes kept, while the run goes on. End your turn.'
    : 'Put the question in your reply too, and end your turn.';
  return `Asked as ${id}. You will be told the answer. ${isHeld ? stop : 'Go on with what does not depend on it.'}`;
}
