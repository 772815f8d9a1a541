import type { Environment } from '../../../state/project/project.js';

/** How to start a claude. */
export interface ClaudeCommand {
  file: string;
  argv: string[];
  cwd: string;
  env: Environment;
}

export interface ClaudeProcess {
  /** Undefined if it could not be started. */
  readonly pid: number | undefined;
  /** Its exit code, or 128 plus the signal that ended it. */
  readonly exited: Promise<number>;
}

/** How wogi gives the running claude a prompt. */
export interface PromptChannel {
  /** Why claude may not be sent a prompt or ended now, such as a draft in its prompt box. */
  obstacle(): string | undefined;
  /** Whether claude has finished its turn, and takes a prompt. */
  isAtPrompt(): boolean;
  /** As claude shows it. A person can change it with no hook to say so. */
  permissionMode(): string | undefined;
  send(prompt: string): void;
  /** Has claude keep the person's draft, and put it back once the next prompt is sent. Returns whether that was safe to ask. */
  stashDraft?(): boolean;
}

/** Where a session's claudes run, one after another: in a terminal, or on a stream. */
export interface Transport {
  readonly prompts: PromptChannel;
  start(command: ClaudeCommand): ClaudeProcess;
  /** Ends the claude that runs now. */
  terminate(): void;
}
