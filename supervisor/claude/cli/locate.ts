import { join, resolve } from 'node:path';
import { UserError } from '../../../state/errors.js';
import { isProgram, onPath } from '../../../state/project/programs.js';
import type { Environment } from '../../../state/project/project.js';

/** The contract tests run against `tested`. Before `oldest`, claude has no Interrupt hook. */
export const CLAUDE_VERSIONS = { oldest: '2.1.337', tested: '2.1.353', newest: '2.1.9999' };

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
