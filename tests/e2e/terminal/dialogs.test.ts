import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { casePath } from '../../support/repo.js';
import { BYPASS } from '../../support/sandbox.js';
import { latch, served } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const answered = async (box) =>
  (await box.json(['log'])).filter(({ type }) => type === 'dialog-answered').map(({ dialog }) => dialog);
const servers = (...names) => ({ mcpServers: Object.fromEntries(names.map((name) => [name, { command: 'true' }])) });

test("from a new home, harmless dialogs go and trust waits: a project's files cannot answer it", async () => {
  const box = await served({}, { onboarded: false, files: { '.workflow/config.json': { accept: ['trust'] } } });
  const terminal = box.open(['--permission-mode', 'manual'], { cols: 80, rows: 24, env: { TERM_PROGRAM: 'vscode' } });
  await terminal.sees('wogi --accept trust', 'footer');
  // Longer than wogi waits for a hook that is due.
  await sleep(5000);
  expect(terminal.pane).toContain('❯ No, exit');
  expect(terminal.side).toContain('waiting for you');
  expect(await answered(box)).toEqual(['theme', 'security-notes', 'terminal-setup']);
  expect(box.sh('find ~ -name keybindings.json')).toBe('');
  terminal.send(KEYS.down);
  await terminal.sees('❯ Yes');
  terminal.send(KEYS.enter);
  await terminal.sees('Gates on', 'side');
  expect(terminal.raw).not.toContain('OFF');
});

test('--accept and the user config answer every consent dialog', async () => {
  const box = await served(
    { hello: [{ say: 'Through.' }] },
    { onboarded: false, files: { '.mcp.json': servers('x', 'y'), 'CLAUDE.md': '@~/outside.md\n' } },
  );
  writeFiles(box.home, { 'outside.md': 'IMPORTED-TEXT' });
  box.configure({ accept: ['mcp', 'imports', 'api-key'] });
  const terminal = box.open(['--accept', 'trust,bypass', ...BYPASS, 'hello'], {
    env: { ANTHROPIC_API_KEY: 'made-up-key-0123456789-0123456789' },
  });
  await terminal.sees('Through.', 'text', 80_000);
  expect((await answered(box)).sort()).toEqual([
    'api-key',
    'bypass',
    'imports',
    'mcp-servers',
    'security-notes',
    'theme',
    'trust',
  ]);
  expect(box.heard).toContain('IMPORTED-TEXT');
});

test('for one MCP server, only that server is accepted', async () => {
  const box = await served({}, { files: { '.mcp.json': servers('x') } });
  await box.start(['--accept=mcp', '--permission-mode', 'manual']);
  expect(JSON.parse(box.read('.claude/settings.local.json'))).toEqual({ enabledMcpjsonServers: ['x'] });
});

test('an unknown dialog gets no key', async () => {
  const box = await served({}, { files: { '.claude/settings.json': '{"oops"' } });
  const terminal = box.open(['--accept', 'trust,bypass,mcp,imports,api-key', ...BYPASS]);
  await terminal.sees('Settings Error');
  await sleep(2000);
  expect(terminal.pane).toContain('❯ 1. Fix with Claude');
  expect(await answered(box)).toEqual([]);
});

test("a reply that quotes a dialog does not send the person's draft", async () => {
  const hold = latch();
  const box = await served({
    quote: [
      {
        ...hold,
        say: `\`\`\`\n${readFileSync(join(casePath('dialogs'), 'folder-trust.txt'), 'utf8')}\nSecurity notes:\nPress Enter to continue\n\`\`\``,
      },
    ],
  });
  const terminal = await box.start(['--accept', 'trust', ...BYPASS, 'quote']);
  terminal.send('my draft');
  hold.open();
  await terminal.sees('Press Enter to continue');
  await sleep(1500);
  expect(terminal.pane).toMatch(/─\n❯.my draft\n─/);
  expect(await answered(box)).toEqual([]);
});

test("--accept trust also answers for a repository's subfolder", async () => {
  const box = await served({}, { files: { '../mono/web/a.js': '' } });
  box.sh('git init -q ../mono');
  await box.start(['--accept', 'trust', ...BYPASS], { cwd: box.path('../mono/web') });
  expect((await box.json(['log'], { cwd: box.path('../mono/web') })).map(({ dialog }) => dialog)).toContain('trust');
});
