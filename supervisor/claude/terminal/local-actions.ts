import { draftOn, rewindMenuOn } from './screen-text.js';

/** What claude does at the person's word and tells no hook of, although it may change files. */
export type LocalAction = { type: 'rewind'; menu: 'prompts' | 'choices' } | { type: 'shell'; command: string };

/** The action that a key may start on this screen. With no key it is a click or a paste; `line` is what Enter sends. */
export function actionStartedBy(
  { key, line }: { key?: string; line?: string },
  rows: () => string[],
): LocalAction | undefined {
  if (key !== undefined && !/^(enter|\d)$/.test(key)) return undefined;

  const menu = rewindMenuOn(rows());
  if (menu) return { type: 'rewind', menu };
  if (line === undefined) return undefined;

  // The keys miss what came from history or completion. The box lags behind them, and wraps long lines.
  const shown = draftOn(rows())?.replace(/\n */g, ' ') ?? '';
  const isAsTyped = line.startsWith('!') && compact(line).startsWith(compact(shown));
  const command = isAsTyped ? line : shown;
  return command.startsWith('!') ? { type: 'shell', command: command.slice(1).trim() } : undefined;
}

const compact = (text: string): string => text.replace(/\s+/g, '');
