import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import * as z from 'zod';
import { attempt, messageOf, UserError } from '../../../state/errors.js';
import { randomHex } from '../../../state/text/random.js';
import { titleOf } from '../../platform/processes.js';
import type { Command, CommandOf, CommandType, Reply } from '../../protocol/commands.js';
import { commandSchema, replySchemas } from '../../protocol/commands.js';

const request = z.object({
  command: commandSchema,
  pid: z.number().int().positive(),
  proof: z.string().regex(/^[0-9a-f]{8}$/),
});
const reply = z.object({ result: z.unknown().optional(), error: z.string().optional() });

const MAX_REQUEST_LENGTH = 2 ** 22;
/** Longer than the wait for a locked file, so that its error is the one that the person sees. */
const TIMEOUT_MS = 15_000;
const NOT_UNDERSTOOD = 'wogi does not understand this request.';

/** The running wogi is suspended, or is of a version that does not have the command. */
export class NoAnswer extends UserError {}

/**
 * Serves one JSON line a connection, on a socket in a folder that only its user can enter. Node cannot ask who is at
 * the other end, so a caller proves its process id by setting a random process title. `caller` is undefined if it did not.
 */
export async function startControlServer(
  path: string,
  handle: (command: Command, caller: number | undefined) => unknown,
): Promise<{ close(): void }> {
  const server = createServer(async (socket) => {
    try {
      const line = await readLine(socket, MAX_REQUEST_LENGTH);
      const parsed = request.safeParse(attempt(() => JSON.parse(line))).data;
      if (!parsed) throw new UserError(NOT_UNDERSTOOD);
      const caller = (await titleOf(parsed.pid)) === `wogi ${parsed.proof}` ? parsed.pid : undefined;
      socket.end(`${JSON.stringify({ result: await handle(parsed.command, caller) })}\n`);
    } catch (error) {
      socket.end(`${JSON.stringify({ error: messageOf(error) })}\n`);
    }
  });
  await once(server.listen(path), 'listening');
  return { close: () => void server.close() };
}

export async function sendCommand<Type extends CommandType>(path: string, sent: CommandOf<Type>): Promise<Reply<Type>> {
  process.title = `wogi ${PROOF}`;
  const socket = connect(path);
  socket.write(`${JSON.stringify({ command: sent, pid: process.pid, proof: PROOF })}\n`);
  const line = await readLine(socket, Number.POSITIVE_INFINITY)
    .catch((error) => {
      throw new NoAnswer(
        `The running wogi does not answer (${messageOf(error)}). If it is suspended, bring it back with "fg".`,
        1,
      );
    })
    .finally(() => socket.destroy());
  const { result, error } = reply.parse(JSON.parse(line));
  if (error === NOT_UNDERSTOOD) throw new NoAnswer(error, 1);
  if (error !== undefined) throw new UserError(error, 1);
  const type: Type = sent.type;
  return replySchemas[type].parse(result);
}

const PROOF = randomHex(4);

function readLine(socket: Socket, maxLength: number): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = '';
    socket.setEncoding('utf8').setTimeout(TIMEOUT_MS, () => socket.destroy(new Error('timed out')));
    socket.on('error', reject).on('end', () => reject(new Error('the connection closed')));
    socket.on('data', (chunk) => {
      text += chunk;
      if (text.includes('\n')) resolve(text.slice(0, text.indexOf('\n')));
      else if (text.length > maxLength) socket.destroy(new Error('the request is too long'));
    });
  });
}
