import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { pinnedClaude } from '../../supervisor/claude/cli/locate.js';

export const ROOT = resolve(fileURLToPath(import.meta.url), '../../..');
export const WOGI = join(ROOT, 'bin/wogi.cjs');
/** WOGI_TEST_CLAUDE names a folder in which npm has installed another version. */
export const CLAUDE = pinnedClaude(process.env.WOGI_TEST_CLAUDE ?? ROOT);

export const casePath = (name) => join(ROOT, 'tests/cases', name);
export const readCases = (name) =>
  readFileSync(casePath(name), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
