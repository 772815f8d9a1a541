import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { recogniseDialog } from '../../../supervisor/claude/terminal/dialog-rules.js';
import { casePath } from '../../support/repo.js';

const screen = (name) => readFileSync(casePath(`dialogs/${name}.txt`), 'utf8').split('\n');

test.each([
  ['theme', 'theme', '✔ Auto (match terminal)', 0, undefined],
  ['security-notes', 'security-notes', 'Enter', 0, undefined],
  ['terminal-setup', 'terminal-setup', 'No, maybe later with /terminal-setup', 1, undefined],
  ['folder-trust', 'trust', 'Yes, I trust this folder', 1, 'trust'],
  ['bypass-permissions', 'bypass', 'Yes, I accept', 1, 'bypass'],
  ['mcp-one', 'mcp-server', 'Use this MCP server', -2, 'mcp'],
  ['mcp-many', 'mcp-servers', 'Enable selected', 2, 'mcp'],
  ['external-imports', 'imports', 'Yes, allow external imports', 1, 'imports'],
  ['custom-api-key', 'api-key', 'Yes', -1, 'api-key'],
])('%s', (name, id, label, distance, consent) => {
  const seen = recogniseDialog(screen(name));
  expect([seen.rule.id, seen.label, seen.distance, seen.rule.consent]).toEqual([id, label, distance, consent]);
});

test.each(['in-session-permission', 'invalid-settings-json', 'invalid-settings-rule', 'exit-with-background-tasks'])(
  '%s is left alone',
  (name) => {
    expect(recogniseDialog(screen(name))).toBeUndefined();
  },
);

test('a dialog that is quoted above the prompt box, or above a permission prompt, is left alone', () => {
  expect(
    recogniseDialog([...screen('folder-trust'), '─'.repeat(40), '❯ ', '─'.repeat(40), '? for shortcuts']),
  ).toBeUndefined();
  expect(recogniseDialog([...screen('custom-api-key'), ...screen('in-session-permission')])).toBeUndefined();
});

test('the development channels dialog, as it is reported', () => {
  const rows = [
    '─'.repeat(40),
    ' WARNING: Loading development channels',
    '',
    ' ❯ 1. I am using this for local development',
    '   2. Exit',
    '',
    ' Enter to confirm · Esc to cancel',
  ];
  expect(recogniseDialog(rows)).toMatchObject({ rule: { id: 'development-channels' }, distance: 0 });
});
