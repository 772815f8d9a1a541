import type { Consent } from '../../../state/config/consents.js';

export interface DialogRule {
  id: string;
  /** Words that the dialog always shows. */
  title: RegExp;
  /** Its last line. */
  footer: RegExp;
  /** The label to choose. Without one, the dialog has no choices and Enter goes on. */
  choose?: RegExp;
  /** For a dialog that asks for consent, the name by which a person gives it. */
  consent?: Consent;
}

/** Claude's start-up dialogs. One that is not here is never sent a key. */
const DIALOG_RULES: readonly DialogRule[] = [
  // The tick marks the theme in use.
  { id: 'theme', title: /Choose the text style/, footer: /enter to continue|highlighting/i, choose: /^✔ |✔$/ },
  { id: 'security-notes', title: /Security notes:/, footer: /Press Enter to continue…?$/i },
  {
    id: 'terminal-setup',
    title: /Use Claude Code's terminal setup\?/,
    footer: /esc to skip$/i,
    choose: /^No, maybe later/,
  },
  {
    id: 'development-channels',
    title: /Loading development channels/,
    footer: /enter to confirm|esc to cancel$/i,
    choose: /^I am using this for local/,
  },
  {
    id: 'trust',
    consent: 'trust',
    title: /Trust this (folder|repository)\?|one you trust\?/,
    footer: /esc to cancel$/i,
    choose: /^Yes, I trust this (folder|repository)/,
  },
  {
    id: 'bypass',
    consent: 'bypass',
    title: /running in Bypass Permissions mode/,
    footer: /esc to cancel$/i,
    choose: /^Yes, I accept/,
  },
  {
    id: 'mcp-server',
    consent: 'mcp',
    title: /New MCP server found/,
    footer: /esc to reject$/i,
    choose: /^Use this MCP server$/,
  },
  {
    id: 'mcp-servers',
    consent: 'mcp',
    title: /\d+ new MCP servers found/,
    footer: /esc to reject all$/i,
    choose: /^Enable selected$/,
  },
  {
    id: 'imports',
    consent: 'imports',
    title: /Allow external CLAUDE\.md file imports\?/,
    footer: /esc to disable$/i,
    choose: /^Yes, allow external/,
  },
  { id: 'api-key', consent: 'api-key', title: /Detected a custom API key/, footer: /esc to cancel$/i, choose: /^Yes$/ },
];

export interface SeenDialog {
  rule: DialogRule;
  label: string;
  /** How many rows lie from the highlight to the wanted choice. Zero means that it is highlighted. */
  distance: number;
}

/** Finds the dialog that is last on the screen. Its title, its choices and its footer must all be there, in order. */
export function recogniseDialog(screen: readonly string[]): SeenDialog | undefined {
  const rows = screen.slice(0, screen.findLastIndex((row) => row.trim() !== '') + 1);
  const textOf = (part: readonly string[]): string => part.join(' ').replace(/\s+/g, ' ').trim();
  // What an earlier dialog left above this one's top rule is not part of it.
  const own = rows.slice(
    Math.max(
      0,
      rows.findLastIndex((row) => /^─{10}/.test(row)),
    ),
  );
  const highlight = own.findLastIndex((row) => /^ {0,3}❯ /.test(row));
  const labels = own.map((row) => row.replace(/^\s*(❯ )?\s*(\d+\. )?/, '').trim());
  for (const rule of DIALOG_RULES) {
    const { title, footer, choose } = rule;
    if (!footer.test(textOf(own.slice(-2))) || !title.test(textOf(choose ? own.slice(0, highlight) : own))) continue;
    if (!choose) return { rule, label: 'Enter', distance: 0 };
    const wanted = labels.findLastIndex((label) => choose.test(label));
    if (highlight >= 0 && wanted >= 0) return { rule, label: labels[wanted] ?? '', distance: wanted - highlight };
  }
  return undefined;
}
