import { createHash } from 'node:crypto';
import type { ToolCall } from '../../../gates/calls/tools.js';

/** The model words a call's description anew each time; the rest must be the same to the letter. */
export function fingerprint({ tool, cwd, input: { description: _description, ...input } }: ToolCall): string {
  const fields = Object.entries(input).sort(([a], [b]) => a.localeCompare(b));
  return createHash('sha256')
    .update(JSON.stringify([tool, cwd, fields]))
    .digest('hex');
}
