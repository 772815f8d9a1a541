import { type ChildProcess, spawn } from 'node:child_process';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import * as z from 'zod';
import { attempt } from '../../state/errors.js';
import type { ClaudeCommand, PromptChannel } from './process.js';

export const STREAM_FLAGS = ['-p', '--input-format', 'stream-json', '--output-format', 'stream-json', '--verbose'];
const GRACE_MS = 3000;

const message = z.object({
  type: z.string(),
  subtype: z.string().optional(),
  is_error: z.boolean().optional(),
  /** Claude's name for the API error that a reply stands for. */
  error: z.string().optional().catch(undefined),
  result: z.string().optional().catch(undefined),
  total_cost_usd: z.number().optional(),
  error_status: z.number().nullish(),
  retry_delay_ms: z.number().optional(),
  tool_name: z.string().optional(),
  parent_tool_use_id: z.string().nullish(),
  message: z
    .object({ content: z.array(z.object({ text: z.string().optional() })) })
    .optional()
    .catch(undefined),
});
export type StreamMessage = z.infer<typeof message>;

/** A claude in print mode, which takes prompts and reports as lines of JSON. */
export class StreamChild implements PromptChannel {
  /** Its exit code, or 128 plus the signal that ended it. */
  readonly exited: Promise<number>;
  /** The end of its standard error. */
  complaint = '';
  private readonly child: ChildProcess;
  private isInTurn = false;

  constructor({ file, argv, cwd, env }: ClaudeCommand, onMessage: (message: StreamMessage) => void) {
    // In a group of its own, so that Ctrl+C reaches wogi alone.
    const child = spawn(file, argv, { cwd, env, detached: true });
    this.child = child;
    child.stdin.on('error', () => {});
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.complaint = (this.complaint + text).slice(-2000);
    });
    createInterface({ input: child.stdout }).on('line', (line) => {
      const parsed = message.safeParse(attempt(() => JSON.parse(line))).data;
      if (parsed?.type === 'result' || parsed?.subtype === 'init') this.isInTurn = parsed.type !== 'result';
      if (parsed) onMessage(parsed);
    });
    this.exited = new Promise((resolve) => {
      child.on('error', (error) => {
        this.complaint = error.message;
        resolve(1);
      });
      child.on('exit', (code, signal) => {
        const finish = (): void => resolve(signal ? 128 + constants.signals[signal] : (code ?? 1));
        // What it left running may hold its streams open.
        child.on('close', finish);
        setTimeout(finish, 100);
      });
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  obstacle(): undefined {}

  permissionMode(): undefined {}

  isAtPrompt(): boolean {
    return !this.isInTurn;
  }

  send(prompt: string): void {
    this.isInTurn = true;
    this.child.stdin?.write(`${JSON.stringify({ type: 'user', message: { role: 'user', content: prompt } })}\n`);
  }

  terminate(): void {
    this.child.kill('SIGTERM');
    setTimeout(() => this.child.kill('SIGKILL'), GRACE_MS).unref();
  }
}
