import { BYPASS } from '../../support/sandbox.js';
import { agentScript, answeredCalls, TASK_DONE } from './agent.js';
import { editCommand } from './edits.js';
import { commitAll, withProject } from './with-project.js';

/** Runs one task through `wogi --headless`, and returns how it ended. */
export function runTask(task) {
  return withProject(task, async (box) => {
    const init = await box.wogi(['init', '--yes']);
    if (init.exitCode !== 0) throw new Error(`wogi init ended with ${init.exitCode}: ${init.stdout} ${init.stderr}`);
    commitAll(box);

    await box.serve(agentScript(box, task));
    const { exitCode, stderr, events, summary } = await box.headless([
      ...(task.prompt ? [task.prompt] : []),
      ...BYPASS,
    ]);
    const calls = answeredCalls(box);

    return {
      task,
      exitCode,
      stderr,
      completion: summary?.completed[0],
      doneMs: timeInTaskDone(events),
      lastAnswer: calls.findLast(({ tool }) => tool === TASK_DONE)?.answer,
      failedCall: calls.find(({ tool, isError }) => isError && tool !== TASK_DONE),
    };
  });
}

/** One run of the test command straight after the task's edits, so that it has the same compiling to do. */
export function timePlainRun(task) {
  return withProject(task, async (box, scripts) => {
    commitAll(box);
    box.sh(editCommand(box, task));
    return (await box.run('sh', ['-c', scripts.test])).durationMs;
  });
}

/** `tool-ended` is not printed, so this stops where the task has landed. */
function timeInTaskDone(events) {
  const start = events.find(({ type, tool }) => type === 'tool-started' && tool === TASK_DONE);
  const end = events.find(({ type }) => type === 'task-completed');
  return start && end && Date.parse(end.at) - Date.parse(start.at);
}
