import * as z from 'zod';
import { messageOf, UserError } from '../../../state/errors.js';
import { Mutex } from '../../../state/store/mutex.js';
import { maskValues } from '../../../state/text/secrets.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';
import type { Instructions } from '../context/instructions.js';
import type { TurnEnd } from '../turns/turn-end.js';

export interface AgentTool {
  name: string;
  description: string;
  input: z.ZodObject;
  run(input: unknown, signal: AbortSignal): Promise<{ text: string; isError: boolean }>;
}

export type MakeTool = <Shape extends z.ZodRawShape>(
  name: string,
  description: string,
  shape: Shape,
  act: (input: z.infer<z.ZodObject<Shape>>, signal: AbortSignal) => string | Promise<string>,
) => AgentTool;

export const words = z.string().trim().min(1);
export const wordList = z.array(words);
export const criteria = z.array(
  z.object({ text: words, command: words.optional().describe('Exits 0 only if the criterion holds') }),
);

export interface ToolDeps {
  bus: EventBus;
  inbox: Inbox;
  current: CurrentTask;
  instructions: Instructions;
  turnEnd: TurnEnd;
}

/** The agent's tools run one at a time, on fresh state. Every answer ends with what it can do next. */
export function toolMaker({ bus, inbox, current, instructions, turnEnd }: ToolDeps): MakeTool {
  const mutex = new Mutex();

  async function answer(text: string, isError: boolean): ReturnType<AgentTool['run']> {
    await current.sync();
    const parts = [text.trim(), ...(await inbox.takeAll()), ...instructions.takeForAnswer()];
    return { text: parts.filter(Boolean).join('\n\n'), isError };
  }

  return (name, description, shape, act) => ({
    name,
    description,
    input: z.object(shape),
    run: (input, signal) =>
      mutex.run(async () => {
        try {
          await turnEnd.stopChecks();
          await current.refresh();
          // What the agent writes is stored, so its secrets are masked on the way in.
          return await answer(await act(z.object(shape).parse(maskValues(input ?? {})), signal), false);
        } catch (error) {
          if (!(error instanceof UserError) && !signal.aborted) bus.notice('warn', name, messageOf(error));
          return answer(messageOf(error), true);
        }
      }),
  });
}
