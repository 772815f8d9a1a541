import { isAgentsDecision } from '../../state/config/autonomy-config.js';
import { UserError } from '../../state/errors.js';
import { addQuestion, readQuestions } from '../../state/tasks/questions.js';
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
export function ask(
  driver: CurrentTask,
  { question, options, category, blocks, recommendation, severity }: Asked,
): string {
  const { session } = driver;
  const taskId = driver.standing?.id;
  if (severity && !(options?.length && recommendation))
    throw new UserError('A conflict needs `options` and your `recommendation`.');
  if (session.isUnattended && severity === 'mild') {
    const text = `${question} Taken as recommended, with nobody there: ${recommendation}`;
    session.emit({ type: 'note', kind: 'decision', text });
    driver.update((draft) => void draft.notes.push({ kind: 'decision', text }));
    return 'Nobody is here, so your recommendation is taken, and that is on record. Go on.';
  }
  if (session.isUnattended && !severity && isAgentsDecision(session.settings.autonomy, category)) {
    session.emit({ type: 'note', kind: 'decision', text: `Left to the agent (${category}): ${question}` });
    return `Decisions on ${category} are yours. Choose, record the choice with note, as a decision, and go on.`;
  }
  const known = readQuestions(session.project).find((each) => each.text === question && each.taskContext === taskId);
  if (known?.answered) return `The person has answered that: ${known.answer}`;
  const waits = severity ? true : (blocks ?? session.isUnattended);
  const id =
    known?.id ??
    addQuestion(session.project, question, {
      options,
      recommendation,
      severity,
      classifiedBucket: category,
      taskContext: taskId,
      dependencies: Array.isArray(waits) ? waits : waits && taskId ? [taskId] : [],
      runId: session.state.run?.runId,
    });
  driver.asked.add(id);
  if (!known) session.emit({ type: 'question', id, text: question, taskId });
  const isHeld = Array.isArray(waits) ? waits.includes(taskId ?? '') : waits;
  return `Asked as ${id}. You will be told the answer. ${isHeld ? 'Put the question in your reply too, and end your turn.' : 'Go on with what does not depend on it.'}`;
}
