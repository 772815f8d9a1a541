import { vi } from 'vitest';
import { testCaseIgnoringDisk } from '../../support/case-tests.js';

vi.mock('node:fs', async (original) => (await import('../../support/ignore-case.js')).ignoringCase(await original()));

testCaseIgnoringDisk();
