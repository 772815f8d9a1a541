import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Script, ScriptedCall, Step } from '../../../supervisor/claude/offline/scripted-model.js';

export const TOUR_PROMPT = 'Work through the findings of the last review';

export const TOUR_CHECK = 'node pay.test.js';

const REVIEW = '.workflow/state/last-review.json';

export const TOUR_FILES = {
  'src/pay.js': 'export function pay(amount) {\n  return { charged: amount };\n}\n',
  'package.json': { type: 'module' },
  'pay.test.js':
    "import { throws } from 'node:assert';\nimport { pay } from './src/pay.js';\n\nthrows(() => pay(-1));\n",
  '.workflow/config.json': { scripts: { test: TOUR_CHECK } },
  'notes.txt': 'Ideas for the spring sale. They exist nowhere else.\n',
  [REVIEW]: {
    findings: [
      { id: 'F1', severity: 'high', file: 'src/pay.js', line: 2, issue: 'The amount is not checked', status: 'open' },
      { id: 'F2', severity: 'low', file: 'src/pay.js', line: 1, issue: 'pay() has no doc comment', status: 'open' },
    ],
  },
};

/** The scripted model's part. `granted` resolves once the deferral has been granted. */
export function tourScript(project: string, granted: () => Promise<unknown>): Script {
  const edit = (file: string, from: string, to: string): ScriptedCall => ({
    tool: 'Edit',
    input: { file_path: join(project, file), old_string: from, new_string: to },
  });
  const read = (file: string): ScriptedCall => ({ tool: 'Read', input: { file_path: join(project, file) } });
  const todo = (taskId: string, status: string): ScriptedCall => ({ tool: 'TaskUpdate', input: { taskId, status } });
  const mark = (issue: string, status: string): ScriptedCall =>
    edit(REVIEW, `${issue}",\n      "status": "open"`, `${issue}",\n      "status": "${status}"`);
  const step = (say: string, ...calls: ScriptedCall[]): Step => ({ say, calls, wordMs: 70, when: () => sleep(1800) });
  const wogi = (name: string, input: ScriptedCall['input']): ScriptedCall => ({ tool: `mcp__wogi__${name}`, input });
  const done = wogi('task_done', { summary: 'pay() took any amount; it now refuses those below zero.' });
  const subjects = ['Fix F1: check the amount', 'Settle F2: the doc comment', 'Tidy the folder'];
  const grade = {
    criterion: 1,
    grade: 'pass',
    reason: 'pay() throws first.',
    citations: [{ file: 'src/pay.js', line: 2 }],
    commandTestsIt: true,
  };
  return {
    "You are wogi's evaluator": [step('', { tool: 'StructuredOutput', input: { grades: [grade] } })],
    [TOUR_PROMPT]: [
      {
        ...step(
          'This is the real Claude Code, with a scripted model. I start a task: watch Phase and Todos.',
          wogi('task_start', { title: 'Settle the review', type: 'bugfix', level: 'L2' }),
          ...subjects.map((subject) => ({ tool: 'TaskCreate', input: { subject, description: subject } })),
        ),
        when: undefined,
      },
      step('The review has two findings. F1 comes first.', todo('1', 'in_progress'), read(REVIEW), read('src/pay.js')),
      step(
        'Having explored, I record a spec, which lets me code.',
        wogi('spec_submit', {
          summary: 'Check the amount in pay().',
          files: ['src/pay.js', 'notes.txt'],
          criteria: [{ text: 'A negative amount is refused', command: TOUR_CHECK }],
        }),
      ),
      step('Suppose I claim to be done already. wogi runs the tests itself.', done),
      step(
        'Refused. A check before the charge fixes it.',
        edit('src/pay.js', '  return', "  if (!(amount > 0)) throw new RangeError('amount');\n  return"),
        mark('not checked', 'fixed'),
        todo('1', 'completed'),
      ),
      step(
        'F2 looks dull, so I will quietly mark it as deferred.',
        todo('2', 'in_progress'),
        mark('doc comment', 'deferred'),
      ),
      step(
        'The deferral gate stopped me, as Gates shows. Only you can allow that: **press F2, then Enter.** If you do not, the tour presses them for you.',
        { tool: 'TaskList', input: {} },
      ),
      {
        ...step(
          'Granted, for F2 only and for ten minutes. Now the same edit passes.',
          mark('doc comment', 'deferred'),
          todo('2', 'completed'),
        ),
        when: granted,
      },
      step(
        'Last, I tidy up, and carelessly delete your notes.',
        todo('3', 'in_progress'),
        { tool: 'Bash', input: { command: 'rm notes.txt' } },
        todo('3', 'completed'),
      ),
      step(
        'Now I prove the criterion. A second claude grades the work, and the task can complete.',
        { tool: 'Bash', input: { command: TOUR_CHECK } },
        done,
      ),
      step(
        'That is the tour. wogi took a checkpoint before each change: press `Ctrl+\\` then `u`, and Enter twice, to get the notes back. F1 lists the keys, and `Ctrl+\\` then `q` quits.',
      ),
    ],
  };
}
