import type { Environment } from '../../state/project/project.js';

/** How many colours a terminal shows. */
export type ColourDepth = 'none' | '16' | '256' | 'true';

export function colourDepth({
  NO_COLOR,
  FORCE_COLOR,
  COLORTERM = '',
  TERM = '',
  TERM_PROGRAM = '',
}: Environment): ColourDepth {
  if ((NO_COLOR && !FORCE_COLOR) || /^vt\d|-m(ono)?$/.test(TERM)) return 'none';
  const isKnownTrue =
    /kitty|ghostty|wezterm|alacritty|foot|direct/.test(TERM) ||
    /^(iTerm\.app|vscode|WezTerm|ghostty)$/.test(TERM_PROGRAM);
  if (isKnownTrue || /^(truecolor|24bit)$/.test(COLORTERM) || FORCE_COLOR === '3') return 'true';
  return /256/.test(TERM) || FORCE_COLOR === '2' ? '256' : '16';
}

/**
 * The terminal that claude finds in the pane. TERM is fixed, because xterm-headless is what draws it. The host's name
 * stays, because claude picks its kind of notification and link by it, and those do reach the host.
 */
export function paneEnvironment(env: Environment): Environment {
  const { COLUMNS: _columns, LINES: _lines, ...rest } = env;
  const program = env.TERM_PROGRAM ?? /kitty|ghostty/.exec(env.TERM ?? '')?.[0];
  return {
    ...rest,
    TERM: 'xterm-256color',
    CLAUDE_CODE_FORCE_SYNC_OUTPUT: '1',
    ...(program && { TERM_PROGRAM: program }),
    ...(colourDepth(env) === 'true' && { COLORTERM: 'truecolor' }),
  };
}
