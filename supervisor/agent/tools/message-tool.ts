import * as z from 'zod';
import { MESSAGE_TYPES } from '../../../state/workspace/messages.js';
import type { Mailbox } from '../context/mailbox.js';
import { type AgentTool, type MakeTool, words } from './tool.js';

export const messageTool = (tool: MakeTool, mailbox: Mailbox): AgentTool =>
  tool(
    'message',
    'Writes to a member of the workspace, "manager" or "all". For a lock, the subject is what is locked; it ends with you.',
    { to: words.default('all'), type: z.enum(MESSAGE_TYPES), subject: words, body: z.string().default('') },
    (message) => mailbox.send(message),
  );
