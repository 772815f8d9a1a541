import { expect, test } from 'vitest';
import { parseClaudeArguments } from '../../../supervisor/claude/cli/arguments.js';
import { restartCommand } from '../../../supervisor/claude/restart/command.js';

test.each([
  ['--resume abc --model opus hello', {}, '--model opus'],
  ['-c --add-dir a b -- hello', { model: 'haiku' }, '--add-dir a b --model haiku'],
  ['-r abc --resume-session-at 12 --thinking disabled', {}, '--thinking disabled'],
  ['--permission-mode plan', { permissionMode: 'acceptEdits' }, '--permission-mode acceptEdits'],
  [
    '--dangerously-skip-permissions',
    { permissionMode: 'plan' },
    '--permission-mode plan --allow-dangerously-skip-permissions',
  ],
])('%s with %j restarts as %s', (typed, carried, again) => {
  const launch = { claude: 'claude', ownFlags: [], args: parseClaudeArguments(typed.split(' ')) };
  expect(restartCommand(launch, carried).argv.join(' ')).toBe(again);
});
