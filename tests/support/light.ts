import { readTasks } from '../../state/tasks/queue.js';
import { handleCommand } from '../../supervisor/server/session/commands.js';
import { PlayedSession } from './played-session.js';
import { shopWith, writeAll } from './shop.js';

/** A person at the keyboard, in the shop. The process is light unless the config says otherwise. */
export async function drivenShop({ tasks = [], config, ...options } = {}) {
  const box = await shopWith(tasks, { ...options, config: { process: 'light', ...config } });
  return drive(box);
}

export async function drive(box) {
  const session = await PlayedSession.open(box, { kind: 'interactive' });
  const send = (command) => handleCommand(command, { parts: session.parts, by: 'key', quit: undefined });
  const waiting = () => send({ type: 'list-waiting' });

  return {
    box,
    session,
    send,
    waiting,
    tasks: () => readTasks(box.located),
    /** A prompt, these writes, and the end of the turn. */
    async turn(prompt, files = {}, reply = undefined) {
      await session.type(prompt);
      await writeAll(session, files);
      return session.stop(reply);
    },
    async settle(action, text = undefined) {
      const [{ id, kind, version }] = await waiting();
      return send({ type: 'settle', id, kind, version, action, text });
    },
  };
}
