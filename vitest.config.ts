import { defineConfig } from 'vitest/config';

const markdown = {
  name: 'markdown',
  transform: (text, id) => (id.endsWith('.md') ? `export default ${JSON.stringify(text)}` : undefined),
};
const SLOW = ['tests/e2e/**/*.test.ts', 'tests/contract/**/*.test.ts'];

export default defineConfig({
  plugins: [markdown],
  test: {
    // Most of an end-to-end test's time is spent waiting for claude.
    maxWorkers: 3,
    projects: [
      { extends: true, test: { name: 'unit', include: ['tests/**/*.test.ts'], exclude: SLOW, testTimeout: 60_000 } },
      { extends: true, test: { name: 'real', include: SLOW, testTimeout: 120_000, hookTimeout: 60_000 } },
    ],
  },
});
