import type { Project } from '../../../state/project/project.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { readTasks } from '../../../state/tasks/queue.js';
import type { Settlement } from '../../protocol/decisions.js';
import { whyForWorkers } from '../queue/ownership.js';
import type { CurrentTask } from './current-task.js';

/** After a decision, has a session with nothing else to do take up the task that it releases, so that its agent hears it. */
export async function takeUpDecided(project: Project, current: CurrentTask, { id, kind }: Settlement): Promise<void> {
  const taskId = kind === 'question' ? readQuestions(project).find((question) => question.id === id)?.taskContext : id;
  const task = readTasks(project).find((each) => each.id === taskId);
  const isFree = task?.list === 'ready' && !task.stored.confirmedAt && !whyForWorkers(project, task);

  if (isFree && !current.state) await current.start(task.id);
  // The question may have been asked before this wogi started.
  if (kind === 'question' && task && task.id === current.state?.id) current.awaitAnswer(id);
  await current.refresh();
}
