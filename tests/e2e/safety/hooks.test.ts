import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { runningSessions } from '../../../supervisor/platform/running-sessions.js';
import { CLAUDE } from '../../support/repo.js';
import { BYPASS, bash, finding, REVIEW, review } from '../../support/sandbox.js';
import { served } from '../../support/test-sandbox.js';

const files = { [REVIEW]: review(finding('F1')) };
const removeReview = bash(`rm ${REVIEW}`);
const hook = (command) => ({ hooks: { PreToolUse: [{ hooks: [{ type: 'command', command }] }] } });

test.each([
  [['--bare'], {}, '--bare turns all hooks off'],
  [
    [],
    { '.claude/settings.json': { disableAllHooks: true, ...hook('true') } },
    'disableAllHooks in .claude/settings.json',
  ],
  [['--settings', '{"cleanupPeriodDays": "soon"}'], {}, 'hooks are not reaching wogi'],
])('with %j and %j, wogi goes on and shows GATES OFF', async (args, settings, cause) => {
  const terminal = (await served({}, { files: settings })).open([...BYPASS, ...args], { cols: 160 });
  await terminal.sees(/for agents|to cycle|Settings Error/);
  if (terminal.text.includes('Settings Error')) {
    await terminal.sees('Gates starting', 'side');
    await terminal.until(
      () =>
        terminal.send('3') ??
        new Promise((resolve) => setTimeout(() => resolve(!terminal.text.includes('Settings Error')), 700)),
    );
  }
  await terminal.sees(cause, 'side');
  expect(terminal.footer).toContain('GATES OFF');
  expect(terminal.raw).not.toMatch(/Nothing blocked/);
});

test.each([{ disableAllHooks: true }, { allowedHttpHookUrls: [] }, { httpHookAllowedEnvVars: [] }])(
  "a project's %j does not turn the gates off",
  async (settings) => {
    const box = await served({}, { files: { ...files, '.claude/settings.json': settings } });
    expect((await box.play([removeReview]))[0]).toContain("wogi's deferral gate");
  },
);

test('a setting that would silence the hooks is not loaded in mid-run', async () => {
  const box = await served(
    { go: [removeReview, { say: 'Tried.' }] },
    { files: { ...files, '.claude/settings.json': {} } },
  );
  const terminal = await box.start();
  await terminal.until(async () => {
    box.write({ '.claude/settings.json': { allowedHttpHookUrls: [] } });
    await new Promise((resolve) => setTimeout(resolve, 3000));
    return terminal.side.includes('would turn the gates off');
  });
  await terminal.prompt('go');
  await terminal.sees('Tried.');
  expect(box.read(REVIEW)).toBeDefined();
});

test.each(['inline', 'file'])("the person's own --settings (%s) are merged with the hooks", async (form) => {
  const settings = { ...hook('touch hooked'), env: { MARK: 'from-settings' } };
  const box = await served({}, { files: { ...files, 'mine.json': settings } });
  const told = await box.play([bash('echo $MARK'), removeReview], {
    args: [...BYPASS, '--settings', form === 'file' ? 'mine.json' : JSON.stringify(settings)],
  });
  expect(told).toEqual([expect.stringContaining('from-settings'), expect.stringContaining("wogi's deferral gate")]);
  expect(box.read('hooked')).toBe('');
});

test("a skill's inline shell is gated", async () => {
  const box = await served(
    {},
    { files: { ...files, '.claude/commands/tidy.md': `---\nallowed-tools: Bash\n---\n!\`rm ${REVIEW}\`\nSay hello.` } },
  );
  await box.wogi(['-p', '/tidy', ...BYPASS]);
  expect(box.read(REVIEW)).toBeDefined();
  expect((await box.wogi(['log'])).stdout).toContain('blocked by deferral');
});

test('a malformed or oversized request is refused, and wogi goes on', async () => {
  const box = await served({ go: [removeReview, { say: 'Tried.' }] }, { files });
  const terminal = await box.start();
  const settings = JSON.parse(
    readFileSync(join(dirname(runningSessions(box.located)[0].socket), 'settings.json'), 'utf8'),
  );
  const [{ url, headers, type }] = settings.hooks.PreToolUse[0].hooks;
  const post = async (body, sent = headers) => (await fetch(url, { method: 'POST', headers: sent, body })).status;
  expect(type).toBe('http');
  expect([await post('{}', {}), await post('{}', { ...headers, origin: 'http://example.com' })]).toEqual([401, 401]);
  for (const body of ['', '{', 'null', '[]', '{"hook_event_name":"PreToolUse","tool_input":7}'])
    expect(await post(body)).toBe(400);
  expect(await post(Buffer.alloc(64 * 2 ** 20 + 1))).toBe(413);
  await terminal.sees('over 64 MB', 'side');
  expect(box.sh('ps -Aww -o args')).not.toContain(headers.Authorization.slice(-20));
  await terminal.prompt('go');
  await terminal.sees('deferral blocked', 'side');
});

test.each([
  [['-p', 'say'], undefined],
  [['-p'], 'say'],
  [['-p', 'fail'], undefined],
  [['-p', '--no-such-flag'], undefined],
  [['mcp', 'list'], undefined],
])('wogi %j has the output and exit code of claude', async (args, input) => {
  const box = await served({ say: [bash('ls'), { say: 'Héllo\nthere' }], fail: [{ status: 400 }] });
  const outcome = ({ stdout, stderr, exitCode }) => ({ stdout, stderr, exitCode });
  expect(outcome(await box.wogi(args, { input }))).toEqual(outcome(await box.run(CLAUDE, args, { input })));
});

test('a stream of messages gives the same events as with claude, and can grant', async () => {
  const box = await served({ 'defer F1': [removeReview, { say: 'Gone.' }] }, { files });
  const args = ['-p', '--input-format', 'stream-json', '--output-format', 'stream-json', '--verbose', ...BYPASS];
  const input = `${JSON.stringify({ type: 'user', message: { role: 'user', content: 'defer F1' } })}\n`;
  const kinds = ({ stdout }) =>
    stdout
      .split('\n')
      .map((line) => JSON.parse(line))
      .map(({ type, subtype, tools }) => [type, subtype, tools]);
  const gated = kinds(await box.wogi(args, { input }));
  expect(box.read(REVIEW)).toBeUndefined();
  box.write(files);
  expect(gated).toEqual(kinds(await box.run(CLAUDE, args, { input })));
});

test('with -p, gates that are off are announced', async () => {
  const box = await served();
  expect((await box.wogi(['-p', 'hi', '--safe-mode'])).stderr).toContain('GATES OFF: --safe-mode');
  expect((await box.wogi(['-p', 'hi', '--settings', '{"cleanupPeriodDays":"soon"}'])).stderr).toContain('GATES OFF');
});
