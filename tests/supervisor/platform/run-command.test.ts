import { expect, test } from 'vitest';
import { runShellCommand } from '../../../supervisor/platform/run-command.js';
import { sandbox } from '../../support/test-sandbox.js';

test.for([
  ["the agent's command, in the person's zsh", 'zsh', true, /\/own\/zsh$/],
  ["the agent's command, where the person has fish", 'fish', true, /^\/bin\/(ba)?sh$/],
  ["a command of the config, whatever the person's shell", 'zsh', false, /^\/bin\/sh$/],
])('the shell for %s', async ([, name, isAgents, expected]) => {
  const box = sandbox();
  box.sh(`mkdir own; ln -s /bin/sh own/${name}`);
  const env = { SHELL: box.path(`own/${name}`) };
  const options = { env, isAgents, seconds: 30, signal: new AbortController().signal };
  expect((await runShellCommand('echo $0', box.project, options)).output).toMatch(expected);
});
