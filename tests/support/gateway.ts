import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { listenOnLoopback } from '../../supervisor/platform/sockets/listen.js';
import type { Sandbox } from './sandbox.js';

interface GatewayOptions {
  serves: string;
  /** How it refuses any other model. */
  status?: number;
  /** Headers that each request must have. */
  needs?: Record<string, string>;
}

/** A gateway in front of the scripted model. It serves one model, and answers with the name that its provider has for it. */
export async function startGateway(box: Sandbox, { serves, status = 404, needs = {} }: GatewayOptions) {
  const refused: string[] = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const model = /"model":"(.*?)"/.exec(body)?.[1];
    if (model === undefined) return void response.writeHead(404).end('{}');

    const isSignedIn = Object.entries(needs).every(([name, value]) => request.headers[name] === value);
    if (model !== serves || !isSignedIn) {
      refused.push(model);
      response.writeHead(isSignedIn ? status : 403, { 'content-type': 'application/json' });
      return void response.end(JSON.stringify({ error: { message: 'Not allowed here.' } }));
    }

    const reply = await fetch(box.model.url + request.url, { method: 'POST', body });
    response.writeHead(reply.status, { 'content-type': 'text/event-stream' });
    response.end((await reply.text()).replace(`"model":"${serves}"`, '"model":"upstream-name"'));
  });
  const { url, close } = await listenOnLoopback(server);
  onTestFinished(close);
  return { url, refused };
}
