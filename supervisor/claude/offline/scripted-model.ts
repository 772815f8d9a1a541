import { createServer, type ServerResponse } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { listenOnLoopback } from '../../platform/sockets/listen.js';

export interface ScriptedCall {
  tool: string;
  input: Record<string, unknown>;
}

/** One reply of the model. A step without calls ends the turn. */
export interface Step {
  say?: string;
  calls?: ScriptedCall[];
  /** Awaited before the reply is sent. */
  when?: () => Promise<unknown>;
  /** Streams `say` word by word, with this pause between words. */
  wordMs?: number;
  /** Answers with this HTTP error instead. */
  status?: number;
  headers?: Record<string, string>;
  /** Token counts and the like, by the API's names. */
  usage?: Record<string, unknown>;
}

/** The replies that follow a prompt, by words that the prompt contains. */
export type Script = Record<string, Step[]>;

export interface ScriptedModel {
  url: string;
  /** The conversation requests so far; side requests, such as titles, are left out. */
  requests: ModelRequest[];
  close(): Promise<void>;
}

const block = z.looseObject({ type: z.string(), text: z.string().optional() });
const modelRequest = z.looseObject({
  model: z.string(),
  stream: z.boolean().optional(),
  tools: z.array(z.looseObject({ name: z.string() })).optional(),
  messages: z.array(z.looseObject({ role: z.string(), content: z.union([z.string(), z.array(block)]) })),
});
export type ModelRequest = z.infer<typeof modelRequest>;

/** Serves the Messages API on loopback from a script, so that the real claude runs with no account. */
export async function startScriptedModel(script: Script, fallback = 'Done.'): Promise<ScriptedModel> {
  const requests: ModelRequest[] = [];
  const server = createServer(async (request, response) => {
    try {
      const body = await readText(request);
      if (!/^\/v1\/messages(\?|$)/.test(request.url ?? '')) return void response.writeHead(404).end('{}');
      const parsed = modelRequest.parse(JSON.parse(body));
      if (!parsed.tools?.length) return await reply(response, parsed.model, { say: 'Scripted' });
      requests.push(parsed);
      await reply(response, parsed.model, nextStep(script, parsed) ?? { say: fallback });
    } catch (error) {
      if (!response.headersSent) response.writeHead(400);
      response.end(String(error));
    }
  });
  const { url, close } = await listenOnLoopback(server);
  return { url, requests, close };
}

/** The position in a script is read from the conversation, so retries, resumes and subagents need no state. */
function nextStep(script: Script, { messages }: ModelRequest): Step | undefined {
  let replies = 0;
  for (const { role, content } of messages.toReversed()) {
    if (role === 'assistant') replies += 1;
    if (role !== 'user') continue;
    const texts = typeof content === 'string' ? [content] : content.map((part) => part.text ?? '');
    for (const text of texts.toReversed()) {
      // Claude's own reminders are no cue, but it wraps the end of a background task as one.
      const isReminder = text.startsWith('<system-reminder>') && !text.includes('<task-id>');
      const cue = Object.keys(script).find((words) => !isReminder && text.includes(words));
      if (cue !== undefined) return script[cue]?.[replies];
    }
  }
  return undefined;
}

async function reply(response: ServerResponse, model: string, step: Step): Promise<void> {
  await step.when?.();
  if (step.status) {
    response.writeHead(step.status, { 'content-type': 'application/json', ...step.headers });
    response.end(JSON.stringify({ type: 'error', error: { type: 'api_error', message: 'scripted' } }));
    return;
  }
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  const send = (type: string, fields: object): void => {
    response.write(`event: ${type}\ndata: ${JSON.stringify({ type, ...fields })}\n\n`);
  };
  const usage = { input_tokens: 100, output_tokens: 10, ...step.usage };
  send('message_start', {
    message: { id: newId('msg'), type: 'message', role: 'assistant', model, content: [], usage },
  });
  let index = 0;
  if (step.say) {
    send('content_block_start', { index, content_block: { type: 'text', text: '' } });
    for (const text of step.wordMs ? step.say.split(/(?<=\s)/) : [step.say]) {
      send('content_block_delta', { index, delta: { type: 'text_delta', text } });
      if (step.wordMs) await sleep(step.wordMs);
    }
    send('content_block_stop', { index: index++ });
  }
  for (const { tool, input } of step.calls ?? []) {
    send('content_block_start', {
      index,
      content_block: { type: 'tool_use', id: newId('toolu'), name: tool, input: {} },
    });
    send('content_block_delta', { index, delta: { type: 'input_json_delta', partial_json: JSON.stringify(input) } });
    send('content_block_stop', { index: index++ });
  }
  send('message_delta', { delta: { stop_reason: step.calls?.length ? 'tool_use' : 'end_turn' }, usage });
  send('message_stop', {});
  response.end();
}

const newId = (prefix: string): string => `${prefix}_${crypto.randomUUID().replaceAll('-', '')}`;
