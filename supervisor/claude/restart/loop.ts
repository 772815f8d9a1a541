import type { ClaudeProcess, Transport } from '../launch/transport.js';
import type { Guardian } from './guardian.js';
import type { Restarter } from './restarter.js';

export interface LoopDeps {
  transport: Transport;
  restarter: Restarter;
  guardian: Guardian;
  onStart(claude: ClaudeProcess, isFirst: boolean): Promise<void>;
  /** Called between two claudes, to close what the first has left open. */
  cleanUp(hasCrashed: boolean): Promise<void>;
}

/** Runs a session's claudes one after another, until none is to follow. Returns the last one's exit code. */
export async function runClaudes(first: ClaudeProcess, deps: LoopDeps): Promise<number> {
  const { transport, restarter, guardian } = deps;

  for (let claude = first; ; ) {
    guardian.guard(claude.pid);
    restarter.started(transport);
    await deps.onStart(claude, claude === first);

    const exitCode = await claude.exited;
    const next = await restarter.nextCommand(exitCode, deps.cleanUp);
    if (!next) return exitCode;
    claude = transport.start(next);
  }
}
