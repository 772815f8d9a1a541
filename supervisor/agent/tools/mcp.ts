import type { IncomingMessage, ServerResponse } from 'node:http';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import type { Process } from '../../../state/config/process.js';
import light from './instructions/light.md';
import strict from './instructions/strict.md';
import type { AgentTool } from './tool.js';

/** Claude gives up on a call that has been silent for too long, and a check can take minutes. */
const PROGRESS_MS = 10_000;

/** What is in every request. Claude loads the other tools on demand, and passes on a call of one that it has not loaded. */
const UP_FRONT: Record<Process, { instructions: string; tools: string[] }> = {
  light: { instructions: light, tools: ['task_start', 'spec_submit', 'task_done'] },
  strict: { instructions: strict, tools: ['route', 'task_start', 'spec_submit', 'task_done'] },
};

/** Answers one MCP request. The server keeps no session, so claude can connect again at any time. */
export async function answerMcp(
  request: IncomingMessage,
  response: ServerResponse,
  tools: AgentTool[],
  process: Process,
  signal: AbortSignal,
): Promise<void> {
  if (request.method !== 'POST') return void response.writeHead(405).end();
  const { instructions, tools: loaded } = UP_FRONT[process];
  const server = new McpServer({ name: 'wogi', version: WOGI_VERSION }, { instructions });
  for (const { name, description, input, run } of tools) {
    const _meta = { 'anthropic/alwaysLoad': loaded.includes(name) };
    server.registerTool(name, { description, inputSchema: input.shape, _meta }, async (given, extra) => {
      const progressToken = extra._meta?.progressToken;
      let seconds = 0;
      // A notification fails only when claude has gone, and then the call is aborted too.
      const tell = (): void => {
        seconds += PROGRESS_MS / 1000;
        if (progressToken === undefined) return;
        const params = { progressToken, progress: seconds, message: `${seconds} s so far` };
        extra.sendNotification({ method: 'notifications/progress', params }).catch(() => {});
      };
      const timer = setInterval(tell, PROGRESS_MS);
      const { text, isError } = await run(given, AbortSignal.any([signal, extra.signal])).finally(() =>
        clearInterval(timer),
      );
      return { content: [{ type: 'text', text }], isError };
    });
  }
  const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined });
  response.on('close', () => void server.close());
  await server.connect(transport);
  await transport.handleRequest(request, response);
}
