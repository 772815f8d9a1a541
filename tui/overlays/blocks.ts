import { entryHead, inForceLines } from '../panes/gates-pane.js';
import { hangingText, type Line, paragraph } from '../panes/lines.js';
import type { Overlay, OverlayHost } from './overlay.js';

const MOST_ENTRIES = 50;

/** The Gates pane in full, with the way forward that the agent was given. */
export function blocksOverlay(host: OverlayHost): Overlay {
  const [allowKey] = host.bindings.labels('allow-once');
  return {
    title: 'Gate blocks and warnings',
    hint: () => (allowKey ? `${allowKey} allow the last one once` : ''),
    body(width) {
      const { state } = host.client.snapshot(host.session);
      const entries = state.entries
        .slice(0, MOST_ENTRIES)
        .map((entry): Line[] => [
          entryHead(entry, width, Date.now()),
          ...(entry.target ? hangingText(['  '], [entry.target, 'quiet'], width) : []),
          ...hangingText(['  '], [entry.reason], width),
          ...(entry.next ? hangingText(['  → ', 'quiet'], [entry.next], width) : []),
        ]);
      const sections = [inForceLines(state, width, Date.now(), 12), ...entries].filter((lines) => lines.length > 0);
      return sections.length > 0
        ? sections.flatMap((lines) => [[], ...lines]).slice(1)
        : paragraph('Nothing blocked so far.', width);
    },
  };
}
