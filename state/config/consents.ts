/** The consent dialogs that `--accept` and the user's config can name. */
export const CONSENTS = ['trust', 'bypass', 'mcp', 'imports', 'api-key'] as const;
export type Consent = (typeof CONSENTS)[number];
