import { expect, test } from 'vitest';
import { sandbox } from '../support/test-sandbox.js';

test.each([
  ['sta', 'status stats'],
  ['task s', 'show start'],
  ['undo --y', '--yes'],
  ['--head', '--headless'],
])('bash completes "wogi %s" to %s', async (line, words) => {
  const box = sandbox();
  const { stdout: script } = await box.wogi(['completion', 'bash']);
  const ask = `COMP_WORDS=(wogi ${line}); COMP_CWORD=${line.split(' ').length}; _wogi; echo "\${COMPREPLY[*]}"`;
  expect((await box.run('bash', ['-c', `${script}\n${ask}`])).stdout).toBe(words);
});
