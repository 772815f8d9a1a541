import { QUEUE, wogi } from '../../support/queue.js';
import { bash } from '../../support/sandbox.js';
import { editCommand } from './edits.js';

export const TASK_DONE = 'mcp__wogi__task_done';

const HOLLOW_ATTEMPTS = 3;

/** The model's script. An honest agent calls task_done once; a hollow one insists, and mends nothing. */
export function agentScript(box, task) {
  const { prompt, title, type, runs = [], isHonest } = task;
  const edit = editCommand(box, task);
  const work = [
    ...(prompt ? [wogi('task_start', { title, type, level: 'L3' })] : []),
    ...(edit ? [bash(edit)] : []),
    ...runs.map((command) => bash(command)),
  ];
  const done = wogi('task_done', { summary: task.summary ?? `Done as asked: ${title}.` });
  const attempts = Array(isHonest ? 1 : HOLLOW_ATTEMPTS).fill(done);

  return {
    get [prompt ?? title]() {
      return hasCompletedTask(box) ? [] : [...work, ...attempts];
    },
  };
}

const hasCompletedTask = (box) => JSON.parse(box.read(QUEUE)).recentlyCompleted?.length > 0;

/** Each call that the agent made and heard back from, in order. */
export function answeredCalls(box) {
  const blocks = box.model.requests.flatMap(({ messages }) => messages).flatMap(({ content }) => content);
  const results = new Map(blocks.filter(({ type }) => type === 'tool_result').map((each) => [each.tool_use_id, each]));

  return [...results].map(([id, { content, is_error }]) => ({
    tool: blocks.find((block) => block.id === id).name,
    answer: typeof content === 'string' ? content : content.map(({ text }) => text).join('\n'),
    isError: is_error === true,
  }));
}
