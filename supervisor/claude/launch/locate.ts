import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { attempt, UserError } from '../../../state/errors.js';
import { realPath } from '../../../state/files/real-path.js';
import type { Environment } from '../../../state/project/project.js';

/** The contract tests run against `tested`. An older claude can let a call through when wogi is gone. */
export const CLAUDE_VERSIONS = { oldest: '2.1.353', tested: '2.1.353', newest: '2.1.9999' };

const isProgram = (path: string): boolean =>
  attempt(() => statSync(path, { throwIfNoEntry: false })?.isFile() && (accessSync(path, constants.X_OK) ?? true)) ===
  true;

export function onPath(name: string, env: Environment): string | undefined {
  // A relative entry would let a project choose the program. A link named claude may lead back to wogi.
  const folders = (env.PATH ?? '').split(delimiter).filter((folder) => folder.startsWith('/'));
  const self = realPath(process.argv[1] ?? '/');
  return folders.map((folder) => join(folder, name)).find((path) => isProgram(path) && realPath(path) !== self);
}

/** The CLI that a checkout installs for its tests. An installed package has none. */
export function pinnedClaude(packageRoot: string): string | undefined {
  const platform = `claude-code-${process.platform}-${process.arch}`;
  return [`${platform}/claude`, `${platform}-musl/claude`]
    .map((name) => join(packageRoot, 'node_modules/@anthropic-ai', name))
    .find(isProgram);
}

export function findClaude(env: Environment, fallback?: string): string {
  const named = env.WOGI_CLAUDE_BIN;
  if (named) {
    const path = named.includes('/') ? resolve(named) : onPath(named, env);
    if (path && isProgram(path)) return path;
    throw new UserError(
      `WOGI_CLAUDE_BIN is "${named}", which is not a program that can be run.\nPoint it at claude, or unset it.`,
      1,
    );
  }
  const found = onPath('claude', env) ?? fallback;
  if (found) return found;
  throw new UserError(
    'claude is not on the PATH.\nInstall it with "npm install -g @anthropic-ai/claude-code", or set WOGI_CLAUDE_BIN to its path.',
    1,
  );
}
