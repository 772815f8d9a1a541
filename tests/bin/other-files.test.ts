import { expect, test } from 'vitest';
import { sandbox } from '../support/test-sandbox.js';

const CONFIG = '.workflow/config.json';

test.each([['init --yes'], ['task add Tax'], ['rule add Tabs'], ['map'], ['plan import']])(
  "wogi %s writes nothing beside another tool's config, and says why",
  async (command) => {
    const text = '{"gates":{"confirm_plan":true}}';
    const box = sandbox({ files: { [CONFIG]: text } });
    expect(await box.wogi(command.split(' '))).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining("another tool's"),
    });
    expect([box.sh('ls -A .workflow'), box.read(CONFIG)]).toEqual(['config.json', text]);
  },
);

test('a command names on standard error what it has passed over, and its JSON stays whole', async () => {
  const box = sandbox({ files: { [CONFIG]: {}, '.workflow/state/ready.json': { ready: ['a'], tasks: ['b'] } } });
  const { stdout, stderr } = await box.wogi(['task', 'list', '--json']);
  expect(JSON.parse(stdout)).toMatchObject([{ id: 'a' }]);
  expect(stderr).toContain('"tasks" is not read');
});

test('doctor names what is not understood', async () => {
  const box = sandbox({
    files: { [CONFIG]: { script: { test: 'true' } }, '.workflow/state/ready.json': { tasks: ['b'] } },
  });
  const { stdout } = await box.wogi(['doctor']);
  expect(stdout).toContain('Did you mean "scripts"?');
  expect(stdout).toContain('Did you mean "ready"?');
});
