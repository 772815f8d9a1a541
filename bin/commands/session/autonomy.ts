import { startRequest } from '../../../state/autonomy/stored.js';
import { duration } from '../../../state/text/phrases.js';
import { sendCommand } from '../../../supervisor/server/session/control-socket.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { textFlag } from '../flags.js';
import { chooseSession, requirePerson } from '../sessions.js';

/** A `resume` for the next wogi expires, so that a forgotten one does not start a run by surprise. */
const REQUEST_MS = 600_000;

/** `pause` and `resume`. With no wogi running, they say how the next one starts. */
export const autonomyCommand = (type: 'pause' | 'resume') => ({
  async run(input: CommandInput): Promise<CommandResult> {
    const { project } = input;
    await requirePerson(project);
    const session = chooseSession(project, textFlag(input, 'session'));
    if (!session && type === 'resume') startRequest.write(project, { until: Date.now() + REQUEST_MS });
    else startRequest.clear(project);
    const message = session
      ? await sendCommand(session.socket, { type })
      : type === 'resume'
        ? `No wogi is running here. One that starts within ${duration(REQUEST_MS)} begins in autonomous mode.`
        : 'No wogi is running here, and the next one will not begin in autonomous mode.';
    return { data: { session: session?.id, message }, text: message };
  },
});
