import type { ChildProcess } from 'node:child_process';

/**
 * Makes `kill` do nothing on a child that could not start, as when its folder is gone. Until Node has reported that
 * failure, its own `kill` signals an arbitrary process, or wogi's whole process group (nodejs/node#65052).
 * Wrap every child that may be cancelled as soon as it is spawned.
 */
export function safeToKill<Child extends Pick<ChildProcess, 'pid' | 'kill'>>(child: Child): Child {
  if (child.pid === undefined) child.kill = () => false;
  return child;
}
