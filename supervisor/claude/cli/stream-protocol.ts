import { attempt } from '../../../state/errors.js';
import { field } from '../../../state/files/fields.js';

/** With these, claude takes prompts and reports as lines of JSON. */
export const STREAM_FLAGS = ['-p', '--input-format', 'stream-json', '--output-format', 'stream-json', '--verbose'];

/** A question to claude itself, which no model sees. */
export const controlRequest = (subtype: 'get_settings' | 'mcp_status'): string =>
  `${JSON.stringify({ type: 'control_request', request_id: subtype, request: { subtype } })}\n`;

/** What a line of claude's output answers, if it is the answer to such a question. */
export function controlAnswer(line: string): unknown {
  const message: unknown = attempt(() => JSON.parse(line));
  return field(message, 'type') === 'control_response' ? field(field(message, 'response'), 'response') : undefined;
}
