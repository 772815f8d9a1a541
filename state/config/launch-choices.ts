import { parse } from 'jsonc-parser';
import { field } from '../files/fields.js';
import { readText } from '../files/text.js';
import type { Project } from '../project/locate.js';

/** The consent dialogs that `--accept` and the user's config can name. */
export const CONSENTS = ['trust', 'bypass', 'mcp', 'imports', 'api-key'] as const;
export type Consent = (typeof CONSENTS)[number];

/** The one key of the user's config that is needed before claude starts, and so before the schemas are loaded. */
export function prefersPlain({ userConfig }: Project): boolean {
  const text = readText(userConfig);
  return text !== undefined && field(parse(text), 'plain') === true;
}
