import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { DONE, task, withQueue, write } from '../../support/queue.js';
import { CLAUDE } from '../../support/repo.js';
import { BYPASS, bash, finding, REVIEW, review } from '../../support/sandbox.js';
import { sandbox, served } from '../../support/test-sandbox.js';

const files = { [REVIEW]: review(finding('F1')) };
const removeReview = bash(`rm ${REVIEW}`);

/** Puts claude under a policy that wogi cannot read, as a server does. Claude keeps a copy once it has fetched one. */
function underPolicy(box, policy, { isFetched = true } = {}) {
  box.env.WOGI_CLAUDE_BIN = join(box.root, 'claude');
  const script = `#!/bin/sh\nexec '${CLAUDE}' --managed-settings '${JSON.stringify(policy)}' "$@"\n`;
  writeFileSync(box.env.WOGI_CLAUDE_BIN, script, { mode: 0o755 });
  if (isFetched) writeFiles(box.home, { '.claude/remote-settings.json': policy });
  return box;
}

const doctor = async (box) => Object.fromEntries((await box.json(['doctor'])).checks.map((row) => [row.name, row]));

test('an allow-list without wogi: the screen and doctor say so, and headless exits 2 at no cost', async () => {
  const box = await withQueue(sandbox({ files: { '.claude/settings.json': { allowedMcpServers: [] } } }), [task('a')]);
  const cause = "allowedMcpServers in .claude/settings.json leaves out wogi's tools";

  expect(await box.headless()).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(cause) });
  const { hooks, tools } = await doctor(box);
  expect(hooks.result).toBe('ok');
  expect(tools).toMatchObject({ result: 'failed', found: expect.stringContaining(cause) });
  const terminal = await box.start(BYPASS, { cols: 160 });
  await terminal.sees(/Phase.*workflow off.*The workflow is off: allowedMcpServers/, 'side');
  expect(box.model.requests).toEqual([]);

  box.write({ '.claude/settings.json': { allowedMcpServers: [JSON.parse(/\{.*\}/.exec(tools.fix)[0])] } });
  expect((await doctor(box)).tools.result).toBe('ok');
});

test('tools that are dropped for a cause that wogi cannot read end a run, and doctor finds the cause', async () => {
  const box = await withQueue(sandbox(), [task('a')], { 'make-a.': [write('a'), DONE] });
  underPolicy(box, { deniedMcpServers: [{ serverName: 'wogi' }] }, { isFetched: false });

  const { exitCode, summary } = await box.headless();
  expect(exitCode).toBe(2);
  expect(summary.detail).toContain('The workflow is off');
  expect(box.read('a.txt')).toBeUndefined();
  expect((await doctor(box)).tools.found).toContain('deniedMcpServers in your managed settings');
});

test.each([true, false])(
  'where flags may load nothing, the gates are on and the rest is named (fetched: %s)',
  async (isFetched) => {
    const box = await withQueue(sandbox({ files }), [], { go: [removeReview, { say: 'Tried.' }] });
    underPolicy(box, { disableSideloadFlags: true }, { isFetched });

    const terminal = await box.start(BYPASS, { cols: 160, rows: 45 });
    await terminal.sees(/The workflow is off: disableSideloadFlags.*The \/wogi- commands are off/, 'side');
    await terminal.prompt('go');
    await terminal.sees('deferral blocked', 'side');

    const printed = await box.wogi(['-p', 'go', ...BYPASS]);
    expect(printed).toMatchObject({ exitCode: 0, stdout: 'Tried.' });
    expect(printed.stderr).toContain('The workflow is off: disableSideloadFlags');
    expect(box.read(REVIEW)).toBeDefined();
    expect((await box.headless()).exitCode).toBe(2);
  },
);

test('where only plugins may have hooks, the gates are on', async () => {
  const box = underPolicy(await served({}, { files }), { strictPluginOnlyCustomization: ['hooks'] });
  expect((await box.play([removeReview]))[0]).toContain("wogi's deferral gate");
});

test('doctor tries a real hook, and names a policy that no file shows', async () => {
  const box = underPolicy(await served(), { allowManagedHooksOnly: true }, { isFetched: false });
  expect((await doctor(box)).hooks).toMatchObject({
    result: 'failed',
    found: "GATES OFF: allowManagedHooksOnly in your managed settings turns wogi's hooks off.",
  });
  expect(box.model.requests).toEqual([]);
});

test("doctor says when the person has disabled wogi in claude's /mcp", async () => {
  const box = await withQueue(sandbox(), []);
  const choices = { hasTrustDialogAccepted: true, disabledMcpServers: ['wogi'] };
  writeFiles(box.home, { '.claude.json': { hasCompletedOnboarding: true, projects: { [box.project]: choices } } });
  expect((await doctor(box)).tools).toMatchObject({ result: 'failed', fix: 'Enable it with "/mcp" in wogi.' });
});

test('doctor runs nothing of a folder that claude does not trust', async () => {
  const hooks = { SessionStart: [{ hooks: [{ type: 'command', command: 'touch ran' }] }] };
  const box = await served({}, { onboarded: false, files: { '.claude/settings.json': { hooks } } });
  expect((await doctor(box)).hooks).toMatchObject({ result: 'ok', found: expect.stringContaining('does not trust') });
  expect(box.read('ran')).toBeUndefined();
});

test('a conversation is kept to resume, although the terminal was once started by a claude', async () => {
  const box = await served({ 'remember me': [{ say: 'Noted.' }] });
  const first = await box.start(BYPASS, { env: { CLAUDE_CODE_CHILD_SESSION: '1' } });
  await first.prompt('remember me');
  await first.sees('Noted.');
  await first.close();
  await box.open(['--resume']).sees(/Resume.*(remember me|Scripted)/s);
});
