import { asList, field } from '../../state/files/fields.js';
import { workflowGate } from '../work/workflow-gate.js';

const IMPLEMENTS =
  /^(add|build|change|convert|create|delete|extract|fix|implement|migrate|modify|move|refactor|remove|rename|replace|rewrite|update|wire|write)\b(?!.{0,25}\b(summary|report|answer|plan|commit|branch|tag|pull request|PR|conflicts?)\b)/i;

/** No implementation todo is made without a task. Todos for reading, reviewing or git are free. */
export default workflowGate(
  { id: 'todo', key: 'todoWriteGate', isCeremony: true },
  ({ call: { tool, input } }, work) => {
    const open = asList(input.todos)
      .filter((item) => field(item, 'status') !== 'completed')
      .map((item) => field(item, 'content'));
    const planned = (tool === 'TaskCreate' ? [input.subject] : tool === 'TodoWrite' ? open : []).find((text) =>
      IMPLEMENTS.test(String(text).trim()),
    );
    if (work.task || work.isPlanning || planned === undefined) return undefined;
    return {
      decision: 'deny',
      reason: `"${planned}" is implementation work, and no task is open.`,
      next: 'Call task_start first.',
    };
  },
);
