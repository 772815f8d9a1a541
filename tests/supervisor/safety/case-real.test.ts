import { existsSync, mkdtempSync, rmdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe } from 'vitest';
import { testCaseIgnoringDisk } from '../../support/case-tests.js';

const probe = mkdtempSync(join(tmpdir(), 'wogi-case-'));
const ignoresCase = existsSync(probe.replace('wogi-case-', 'WOGI-CASE-'));
rmdirSync(probe);

describe.skipIf(!ignoresCase)('where TMPDIR is on a disk that ignores case, as on macOS', testCaseIgnoringDisk);
