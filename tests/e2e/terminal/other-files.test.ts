import { expect, test } from 'vitest';
import { BYPASS } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';

test("claude starts among broken files and another tool's config, and wogi says what it makes of them", async () => {
  const box = await sandbox({
    files: {
      '.workflow/config.json': { gates: { confirm_plan: true } },
      '.workflow/state/last-review.json': { results: [{ issue: 'x' }] },
      '.forge/state/milestone-1.yml': 'a: [',
      '.workflow/index.yml': 'latest_version: v001',
      '.workflow/versions/v001': 'a file in place of a folder',
      'wogi-workspace.json': '{',
      'package.json': '{',
    },
  }).serve({ hello: [] });
  const { exitCode, events } = await box.headless([...BYPASS, 'hello']);
  const shown = Object.fromEntries(
    events.flatMap(({ type, topic, text }) => (type === 'condition' ? [[topic, text]] : [])),
  );
  expect(exitCode).toBe(0);
  expect(shown).toMatchObject({
    files: expect.stringContaining("another tool's"),
    unread: expect.stringContaining('"results"'),
    state: expect.stringContaining('milestone-1.yml'),
  });
});
