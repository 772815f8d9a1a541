import { lstatSync, type Stats } from 'node:fs';
import { attempt } from '../../state/errors.js';

const PROTECTED_NAME = /(^|\/)(\.(?!(git)?keep$)[^/]+|\.claude\/[^/]+)$/;

/**
 * While a command runs in claude's Linux sandbox, each protected path that does not exist, such as `.mcp.json`, is an
 * empty file that nobody may write. Which paths those are depends on claude's version and settings, so this goes by the shape.
 */
export const isPlaceholder = (path: string, stats: Stats | undefined): boolean =>
  stats?.size === 0 && (stats.mode & 0o7777) === 0o444 && stats.isFile() && PROTECTED_NAME.test(path);

/** For a path that git has just listed as untracked. A placeholder may be gone by now. */
export function wasPlaceholder(path: string): boolean {
  if (!PROTECTED_NAME.test(path)) return false;
  const stats = attempt(() => lstatSync(path));
  return stats === undefined || isPlaceholder(path, stats);
}

/** Claude's own folder for writes in progress, which the sandbox creates too. */
export const isSandboxFolder = (path: string): boolean => /(^|\/)\.claude\/\.cc-writes$/.test(path);
