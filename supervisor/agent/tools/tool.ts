import * as z from 'zod';
import { messageOf, UserError } from '../../../state/errors.js';
import { maskValues } from '../../../state/text/secrets.js';
import { Mutex } from '../../platform/mutex.js';
import type { CurrentTask } from '../../tasks/current-task.js';
import { nextStep } from '../context/briefing.js';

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

/** The agent's tools run one at a time, on fresh state. Every answer ends with what it can do next. */
export function toolMaker(driver: CurrentTask): MakeTool {
  const mutex = new Mutex();
  return (name, description, shape, act) => ({
    name,
    description,
    input: z.object(shape),
    run: (input, signal) =>
      mutex.run(async () => {
        const finish = (text: string, isError: boolean): { text: string; isError: boolean } => {
          driver.sync();
          return {
            text: [
              text.trim(),
              ...driver.session.takeMessages(),
              ...driver.brief(),
              nextStep(driver.standing, driver.session.isUnattended),
            ]
              .filter(Boolean)
              .join('\n\n'),
            isError,
          };
        };
        try {
          driver.refresh();
          // What the agent writes is stored, so its secrets are masked on the way in.
          return finish(await act(z.object(shape).parse(maskValues(input ?? {})), signal), false);
        } catch (error) {
          if (!(error instanceof UserError) && !signal.aborted) driver.session.notice('warn', name, messageOf(error));
          return finish(messageOf(error), true);
        }
      }),
  });
}
