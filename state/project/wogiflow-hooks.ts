import { join } from 'node:path';
import { attempt } from '../errors.js';
import { readText } from '../files/read.js';

export const WOGIFLOW_HOOK = /scripts[\\/]+hooks[\\/]+entry[\\/]+claude-code[\\/]/;

export const hasWogiFlowHooks = (root: string): boolean =>
  ['settings.json', 'settings.local.json'].some((name) =>
    WOGIFLOW_HOOK.test(attempt(() => readText(join(root, '.claude', name))) ?? ''),
  );
