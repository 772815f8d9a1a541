import { join, resolve } from 'node:path';
import { ancestors } from '../../state/files/paths.js';
import type { Disk } from './disk.js';
import type { Effect } from './effect.js';

/** Where git keeps its records of a linked worktree. Undefined for any other folder, a submodule too. */
export function worktreeRecords(folder: string, disk: Disk): string | undefined {
  const link = join(folder, '.git');
  const [, path] = /^gitdir: (.+)/.exec((disk.kind(link) === 'file' && disk.text(link)) || '') ?? [];
  const records = path && resolve(folder, path);
  return records && disk.kind(join(records, 'commondir')) ? records : undefined;
}

/** What claude does when it leaves a worktree of its own and discards the changes: the folder and its branch go. */
export function worktreeDiscard(cwd: string, disk: Disk): Effect[] | undefined {
  const path = ancestors(cwd).find((folder) => disk.kind(join(folder, '.git')));
  const [, main] = /^(.*)\/\.claude\/worktrees\/./.exec(path ?? '') ?? [];
  const records = path && worktreeRecords(path, disk);
  if (!main || !records) return undefined;

  const [, branch] = /^ref: (.+)/.exec(disk.text(join(records, 'HEAD')) ?? '') ?? [];
  return [
    { kind: 'delete', path, recursive: true },
    { kind: 'git', cwd: main, action: 'drop', refs: branch ? [branch] : [] },
  ];
}
