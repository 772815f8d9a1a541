import * as z from 'zod';

const amount = z.number().catch(0);
const name = z.string().optional().catch(undefined);

const tokens = z.object({
  input_tokens: amount,
  output_tokens: amount,
  cache_read_input_tokens: amount,
  cache_creation_input_tokens: amount,
  cache_creation: z.object({ ephemeral_1h_input_tokens: amount }).optional().catch(undefined),
});

/** What the API says that a reply has used. Gateways leave parts out, or send null for them. */
export const usageSchema = tokens.extend({
  speed: name,
  inference_geo: name,
  server_tool_use: z.object({ web_search_requests: amount }).optional().catch(undefined),
  iterations: z
    .array(tokens.extend({ type: name, model: name }))
    .optional()
    .catch(undefined),
});

export type Tokens = z.infer<typeof tokens>;
export type Usage = z.infer<typeof usageSchema>;

/** The size of the context after a reply. */
export const contextTokensOf = (usage: Tokens): number =>
  usage.input_tokens + usage.cache_read_input_tokens + usage.cache_creation_input_tokens + usage.output_tokens;
