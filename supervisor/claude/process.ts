import type { Environment } from '../../state/project/project.js';

/** How to start a claude. */
export interface ClaudeCommand {
  file: string;
  argv: string[];
  cwd: string;
  env: Environment;
}

/** The place of a person before claude, which a face lends to the supervisor: in a terminal, or on a stream. */
export interface PromptChannel {
  /** Why claude may not be sent a prompt or ended now, such as a draft in its prompt box. */
  obstacle(): string | undefined;
  /** Whether claude has finished its turn, and takes a prompt. */
  isAtPrompt(): boolean;
  /** As claude shows it. A person can change it with no hook to say so. */
  permissionMode(): string | undefined;
  send(prompt: string): void;
  /** Ends this claude. The face then asks the supervisor whether another follows. */
  terminate(): void;
}
