import { type ChildProcess, spawn } from 'node:child_process';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import * as z from 'zod';
import { attempt } from '../../state/errors.js';
import { safeToKill } from '../platform/failed-start.js';
import type { ClaudeCommand, ClaudeProcess, PromptChannel, Transport } from './launch/transport.js';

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
  tools: z.array(z.string()).optional().catch(undefined),
  tool_name: z.string().optional(),
  parent_tool_use_id: z.string().nullish(),
  message: z
    .object({ content: z.array(z.object({ text: z.string().optional() })) })
    .optional()
    .catch(undefined),
});
export type StreamMessage = z.infer<typeof message>;

/** Runs claudes in print mode, where they take prompts and report as lines of JSON. */
export class StreamTransport implements Transport, PromptChannel {
  readonly prompts: PromptChannel = this;
  private child: ChildProcess | undefined;
  private errors = '';
  private isInTurn = false;

  constructor(private readonly onMessage: (message: StreamMessage) => void) {}

  /** The end of the last claude's standard error. */
  get stderrTail(): string {
    return this.errors;
  }

  start({ file, argv, cwd, env }: ClaudeCommand): ClaudeProcess {
    // In a group of its own, so that Ctrl+C reaches wogi alone.
    const child = safeToKill(spawn(file, argv, { cwd, env, detached: true }));
    this.child = child;
    this.errors = '';
    this.isInTurn = false;

    child.stdin.on('error', () => {});
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.errors = (this.errors + text).slice(-2000);
    });
    createInterface({ input: child.stdout }).on('line', (line) => {
      const parsed = message.safeParse(attempt(() => JSON.parse(line))).data;
      if (!parsed || child !== this.child) return;
      if (parsed.type === 'result' || parsed.subtype === 'init') this.isInTurn = parsed.type !== 'result';
      this.onMessage(parsed);
    });

    const exited = new Promise<number>((resolve) => {
      child.on('error', (error) => {
        this.errors = error.message;
        resolve(1);
      });
      child.on('exit', (code, signal) => {
        const finish = (): void => resolve(signal ? 128 + constants.signals[signal] : (code ?? 1));
        // What it left running may hold its streams open.
        child.on('close', finish);
        setTimeout(finish, 100);
      });
    });
    return { pid: child.pid, exited };
  }

  obstacle(): undefined {}

  permissionMode(): undefined {}

  isAtPrompt(): boolean {
    return !this.isInTurn;
  }

  send(prompt: string): void {
    this.isInTurn = true;
    this.child?.stdin?.write(`${JSON.stringify({ type: 'user', message: { role: 'user', content: prompt } })}\n`);
  }

  terminate(): void {
    const { child } = this;
    child?.kill('SIGTERM');
    setTimeout(() => child?.kill('SIGKILL'), GRACE_MS).unref();
  }
}
