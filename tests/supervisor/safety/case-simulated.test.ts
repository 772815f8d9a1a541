import { afterAll, vi } from 'vitest';
import { testCaseIgnoringDisk } from '../../support/case-tests.js';

vi.mock('node:fs', async (original) => (await import('../../support/ignore-case.js')).ignoringCase(await original()));
// `test:quick` shares modules between files. Those loaded before would miss the mock, and those after would keep it.
vi.hoisted(() => vi.resetModules());
afterAll(() => void vi.resetModules());

testCaseIgnoringDisk();
