import { defineConfig } from 'vitest/config';

const asText = {
  name: 'as-text',
  transform: (text, id) => (/\.(md|yaml)$/.test(id) ? `export default ${JSON.stringify(text)}` : undefined),
};
const SLOW = ['tests/e2e/**/*.test.ts', 'tests/contract/**/*.test.ts', 'tests/releases/*.test.ts'];

export default defineConfig({
  plugins: [asText],
  test: {
    // Most of an end-to-end test's time is spent waiting for claude.
    maxWorkers: 3,
    projects: [
      { extends: true, test: { name: 'unit', include: ['tests/**/*.test.ts'], exclude: SLOW, testTimeout: 60_000 } },
      { extends: true, test: { name: 'real', include: SLOW, testTimeout: 120_000, hookTimeout: 60_000 } },
    ],
  },
});
