import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS } from '../bin/commands/table.js';
import { mergeAutonomy } from '../state/config/autonomy-config.js';
import { GATE_IDS } from '../state/config/gate-settings.js';
import { defaultUserConfig } from '../state/config/user-config.js';
import { Bindings, KEY_TABLE } from '../tui/input/key-table.js';
import { ROOT } from './support/repo.js';

const pages = (...names) => names.map((name) => readFileSync(join(ROOT, `docs/${name}.md`), 'utf8')).join('\n');

test.each(Object.keys(COMMANDS))('the manual has the command %s', (name) =>
  expect(pages('usage')).toContain(`\`wogi ${name}`),
);

test.each(GATE_IDS)('the manual has the gate %s', (id) =>
  expect(pages('gates', 'workflow', 'review', 'workers')).toMatch(new RegExp(`^(## ${id}$|\\| \`${id}\`)`, 'm')),
);

test.each(KEY_TABLE)('the manual has the keys of $action', ({ action, does }) => {
  const keys = new Bindings({}, '').labels(action).map((label) => `\`${label}\``);
  expect(pages('screen')).toContain(`| \`${action}\` | ${keys.join(', ')} | ${does} |`);
});

test.each(Object.entries(defaultUserConfig().checkpoints))('the manual has the default of %s', (key, value) => {
  expect(pages('config')).toContain(`| \`checkpoints.${key}\` | ${value} |`);
});

test.each(
  Object.entries(mergeAutonomy(defaultUserConfig(), defaultUserConfig())).filter(
    ([key]) => !['models', 'reset', 'authority'].includes(key),
  ),
)('the manual has the default of autonomy.%s', (key, value) =>
  expect(pages('autonomy')).toContain(`| \`autonomy.${key}\` | \`${JSON.stringify(value)}\` |`),
);
