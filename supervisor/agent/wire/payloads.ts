import * as z from 'zod';
import { describeIssue } from '../../../state/files/lenient.js';
import { BadRequest } from './server.js';

const common = {
  cwd: z.string().optional(),
  session_id: z.string().optional(),
  agent_id: z.string().optional(),
  permission_mode: z.string().optional(),
  transcript_path: z.string().optional(),
};
const hook = <const Names extends [string, ...string[]], Shape extends z.ZodRawShape>(names: Names, shape: Shape) =>
  z.object({ ...common, hook_event_name: z.literal(names) }).extend(shape);

const toolCall = {
  cwd: z.string(),
  tool_name: z.string(),
  tool_input: z.record(z.string(), z.unknown()),
  tool_use_id: z.string(),
};

const preTool = hook(['PreToolUse', 'PreSkillShellCommand'], toolCall);
const postTool = hook(['PostToolUse', 'PostToolUseFailure'], {
  ...toolCall,
  tool_response: z.unknown().optional(),
  duration_ms: z.number().optional(),
});
const stop = hook(['Stop'], {
  stop_hook_active: z.boolean().optional(),
  last_assistant_message: z.string().optional(),
  background_tasks: z.array(z.object({ id: z.string() })).optional(),
});

const payload = z.discriminatedUnion('hook_event_name', [
  preTool,
  postTool,
  stop,
  hook(['PostToolBatch'], { tool_calls: z.array(z.object({ tool_use_id: z.string() })) }),
  hook(['PermissionRequest'], { tool_name: z.string() }),
  hook(['UserPromptSubmit'], { prompt: z.string() }),
  hook(['SessionStart'], {
    session_id: z.string(),
    source: z.string(),
    model: z.string().optional().catch(undefined),
    context_window: z.object({ context_window_size: z.number() }).optional().catch(undefined),
  }),
  hook(['StopFailure'], { error: z.string().catch(''), last_assistant_message: z.string().catch('') }),
  hook(['Interrupt', 'PostCompact'], {}),
  hook(['SubagentStart', 'SubagentStop'], { agent_id: z.string(), agent_type: z.string().optional() }),
  hook(['ConfigChange'], { file_path: z.string().optional() }),
]);

export type HookPayload = z.infer<typeof payload>;
export type PreTool = z.infer<typeof preTool>;
export type PostTool = z.infer<typeof postTool>;
export type SessionStart = Extract<HookPayload, { hook_event_name: 'SessionStart' }>;
export type Stop = z.infer<typeof stop>;

export function parsePayload(body: unknown): HookPayload {
  const result = payload.safeParse(body);
  if (!result.success) throw new BadRequest(`Not a hook payload that wogi knows: ${describeIssue(result.error).cause}`);
  return result.data;
}
