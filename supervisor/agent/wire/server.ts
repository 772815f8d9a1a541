import { timingSafeEqual } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { messageOf } from '../../../state/errors.js';
import type { HookPort } from '../../platform/sockets/hook-port.js';

/** A Write carries its whole file, and an Edit's result the file as it was. */
const MAX_BODY_BYTES = 64 * 2 ** 20;

/** The request is not one that claude would send. */
export class BadRequest extends Error {
  constructor(
    message: string,
    readonly status = 400,
  ) {
    super(message);
  }
}

export interface HookHandler {
  answer(payload: unknown): Promise<object>;
  /** Told of a request that carried the token and got no answer. Claude blocks the call. */
  failed(message: string): void;
  serveTools(request: IncomingMessage, response: ServerResponse): Promise<void>;
}

export function serveHooks(port: HookPort, handler: HookHandler): void {
  const server = createServer(async (request, response) => {
    const send = (status: number, body: object): void => {
      const text = JSON.stringify(body);
      response
        .writeHead(status, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(text) })
        .end(text);
    };
    if (!isAuthorised(request, port.token)) return send(401, { error: 'A missing or wrong token.' });
    try {
      if (request.url === '/mcp') return await handler.serveTools(request, response);
      send(200, await handler.answer(await readBody(request)));
    } catch (error) {
      handler.failed(messageOf(error));
      if (response.headersSent) response.destroy();
      else send(error instanceof BadRequest ? error.status : 500, { error: messageOf(error) });
    }
  });
  // Claude keeps its connection between calls, and one that is closed just as it is reused would block a call.
  server.keepAliveTimeout = 0;
  port.handOver((socket) => {
    server.emit('connection', socket);
    socket.resume();
  });
}

/** A web page can reach loopback, but its requests carry an origin. */
function isAuthorised({ headers }: IncomingMessage, token: string): boolean {
  const [given, wanted] = [Buffer.from(headers.authorization ?? ''), Buffer.from(`Bearer ${token}`)];
  return headers.origin === undefined && given.length === wanted.length && timingSafeEqual(given, wanted);
}

async function readBody(request: IncomingMessage): Promise<unknown> {
  if (request.method !== 'POST') throw new BadRequest('Expected a POST.', 405);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) throw new BadRequest(`The request is over ${MAX_BODY_BYTES / 2 ** 20} MB.`, 413);
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new BadRequest('The request is not JSON.');
  }
}
