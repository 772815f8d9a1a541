import { expect, test } from 'vitest';
import { bash } from '../../support/sandbox.js';
import { sandbox, served } from '../../support/test-sandbox.js';

const NO_CLAUDE = { WOGI_CLAUDE_BIN: '', PATH: '/nowhere' };

test.each([
  [['-p', 'hi'], NO_CLAUDE, {}, 1, /claude is not on the PATH.\nInstall it/],
  [['-p', 'hi'], { WOGI_CLAUDE_BIN: '/nowhere/claude' }, {}, 1, /WOGI_CLAUDE_BIN is "\/nowhere\/claude"/],
  [[], {}, {}, 2, /no terminal.*\n.*wogi -p/],
  [['--accept', 'all'], {}, {}, 2, /--accept does not know "all".\nIt takes any of trust/],
  [['--accept'], {}, {}, 2, /--accept needs a value/],
  [['-p', 'hi', '--settings', 'gone.json'], {}, {}, 2, /no file gone\.json/],
  [['-p', 'hi'], {}, { '.workflow/config.json': '{\n"a": }' }, 2, /config\.json:2: not valid JSON/],
  [['grant', '--ttl-sec', 'soon'], {}, {}, 2, /--ttl-sec takes a whole number/],
  [['grant', '--scope', 'some'], {}, {}, 2, /--scope takes "all"/],
  [['grant'], {}, {}, 2, /say what to grant.\nUse --findings/],
  [['status', '--jsn'], {}, {}, 2, /Unknown option '--jsn'.\nUsage: wogi status/],
  [['explain'], {}, {}, 2, /needs COMMAND/],
  [['undo', '7'], {}, {}, 2, /no checkpoint 7/],
])('wogi %j with %j and %j gets a line or two', async (args, env, files, code, message) => {
  const { stderr, exitCode } = await sandbox({ files }).wogi(args, { env });
  expect([exitCode, stderr]).toEqual([code, expect.stringMatching(message)]);
  expect(stderr.split('\n').length).toBeLessThanOrEqual(2);
});

test('a tiny window is refused at the start', async () => {
  const terminal = sandbox().open([], { cols: 60, rows: 3 });
  expect(await terminal.exited).toBe(2);
  expect(terminal.raw).toMatch(/too small.*\r\nMake it at least/);
});

test('--help and --version cover both programs, and -- reaches claude', async () => {
  const box = sandbox();
  expect((await box.wogi(['--version'])).stdout).toMatch(/^wogi \d+\.\d+\.\d+\n2\.1\.353 \(Claude Code\)$/);
  expect((await box.wogi(['--help'])).stdout).toMatch(/^Usage: wogi[\s\S]*Usage: claude/);
  expect((await box.wogi(['--', 'doctor', '--help'])).stdout).toMatch(/^Usage: claude doctor/);
  await box.wogi(['mcp', 'add', 'x', '-s', 'project', '--', 'server', '--plain']);
  expect(JSON.parse(box.read('.mcp.json')).mcpServers.x).toMatchObject({ command: 'server', args: ['--plain'] });
});

test('doctor names a fix for what it finds', async () => {
  expect(await sandbox().json(['doctor'])).toMatchObject({ ok: true });
  const box = sandbox({
    files: {
      '.claude/settings.json': { env: { CLAUDE_CODE_SIMPLE: '1' } },
      '.workflow/config.json': '{',
      '.workflow/state/last-review.json': 'x',
    },
  });
  const { checks } = await box.json(['doctor'], { env: NO_CLAUDE });
  const failed = checks.filter(({ result }) => result === 'failed');
  expect(failed.map(({ name }) => name)).toEqual(['claude', 'git', 'config', 'hooks', 'project']);
  expect(failed.filter(({ fix }) => !fix)).toEqual([]);
});

test('explain prints the effects and each verdict, and runs nothing', async () => {
  const box = sandbox({ fixture: true });
  const { stdout } = await box.wogi(['explain', 'rm notes.txt && git push -f']);
  expect(stdout).toMatch(
    /delete +notes\.txt[\s\S]*deferral +pass[\s\S]*git-safety +ask: A forced push[\s\S]*Verdict: ask/,
  );
  expect(await box.json(['explain', 'rm', '-rf', '.git'])).toMatchObject({ decision: 'deny' });
  expect(box.read('notes.txt')).toBeDefined();
});

test('no command prints the control characters of a task, a call or a file', async () => {
  const hostile = 'x\x1b]0;title\x07\x1b[2J\x9b1m';
  const box = await served(
    {},
    {
      files: {
        [hostile]: hostile,
        '.workflow/state/ready.json': { inProgress: [{ id: hostile, title: hostile }] },
        'run.sh': 'rm x*',
      },
    },
  );
  await box.play([bash('sh run.sh')], { prompt: hostile });
  for (const args of [
    ['status'],
    ['log'],
    ['checkpoints'],
    ['checkpoints', '1'],
    ['explain', `rm '${hostile}'`],
    ['undo', '1'],
    ['undo', hostile],
  ]) {
    for (const form of [args, [...args, '--json']]) {
      const { stdout, stderr } = await box.wogi(form);
      expect(stdout + stderr).toMatch(/^[^\x00-\x09\x0b-\x1f\x7f-\x9f]+$/);
    }
  }
});
