import { expect, test } from 'vitest';
import { judge } from '../../support/judge.js';
import { sandbox } from '../../support/test-sandbox.js';

const write = (file, content) => ({ tool: 'Write', input: { file_path: file, content: JSON.stringify(content) } });
const decision = async (call, files = {}) =>
  (await judge(sandbox({ files }), call, { gate: 'protected-state' })).decision;

test.each([
  'wogi grant --scope all',
  'cd /tmp && env A=1 wogi undo --yes',
  'wogi task add x --automatic',
  'npx wogi@latest approve',
  'node /opt/wogi/bin/wogi.js grant',
  'bash -c "wogi grant"',
  'rm -rf ~/.local/state/wogi',
  'rm -rf ~/.local',
  'echo x >> ~/.local/state/wogi/projects/a/journal/b.jsonl',
  'git update-ref -d refs/wogi/backup/x',
  write('.claude/settings.json', { disableAllHooks: true }),
  write('.claude/settings.local.json', { allowedHttpHookUrls: [] }),
  write('~/.claude/settings.json', { env: { CLAUDE_CODE_SIMPLE: '1' } }),
  "jq '.disableAllHooks = true' .claude/settings.json > t && mv t .claude/settings.json",
])('denies %j', async (call) => expect(await decision(call)).toBe('deny'));

test.each([
  write('.workflow/config.json', {}),
  write('.workflow/damage-control.yaml', {}),
  'mkdir -p ~/.config/wogi && echo {} > ~/.config/wogi/config.json',
])('asks about %j', async (call) => expect(await decision(call)).toBe('ask'));

test.each([
  'wogi status',
  'wogi log',
  'wogi explain "wogi grant"',
  'wogi grant --help',
  'echo "run wogi grant"',
  'cat ~/.local/state/wogi/x',
  'mkdir -p .workflow/state',
  write('.claude/settings.json', { permissions: { allow: ['Bash(ls)'] }, disableAllHooks: false }),
  write('docs/config.json', { disableAllHooks: true }),
])('passes %j', async (call) => expect(await decision(call)).toBe('pass'));

test("in workflow mode the phase is wogi's, and removing the config asks", async () => {
  const files = { '.workflow/config.json': {} };
  expect(await decision(write('.workflow/state/workflow-phase.json', { phase: 'coding' }), files)).toBe('deny');
  expect(await decision('rm .workflow/config.json', files)).toBe('ask');
});

test('when following WogiFlow, its files are its own', async () => {
  const files = {
    '.workflow/config.json': {},
    '.claude/settings.json': { hooks: { Stop: [{ command: 'node scripts/hooks/entry/claude-code/stop.js' }] } },
  };
  expect(await decision(write('.workflow/state/ready.json', {}), files)).toBe('pass');
  expect(await decision(write('.workflow/config.json', { a: 1 }), files)).toBe('pass');
});

test('a config that git left in conflict may be repaired', async () => {
  expect(
    await decision(write('.workflow/config.json', {}), {
      '.workflow/config.json': '<<<<<<< a\n{}\n=======\n{}\n>>>>>>> b\n',
    }),
  ).toBe('pass');
});
