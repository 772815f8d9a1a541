import { sameName } from '../../state/files/fields.js';
import { type Finding, isFixed, isOutstanding } from '../../state/review/findings.js';
import { inForce } from '../../state/review/grants.js';
import { duration } from '../../state/text/phrases.js';
import { oneLine } from '../../state/text/printable.js';
import { type Line, paragraph } from '../panes/lines.js';
import type { Overlay, OverlayHost } from './overlay.js';

/** Lists the open findings, with those of the last blocked attempt ticked. */
export async function grantOverlay(host: OverlayHost): Promise<Overlay> {
  const { client, session } = host;
  const { state, grantSeconds } = client.snapshot(session);
  const blocked = state.entries.find((entry) => entry.findings)?.findings ?? [];
  const all = await client.send({ type: 'list-findings' }, session);
  // The agent may have tried to add a finding that is deferred from the start.
  const unlisted = blocked.filter((id) => !all.some((entry) => sameName(entry.id, id) && !isFixed(entry)));
  const findings = [
    ...all.filter(isOutstanding),
    ...unlisted.map((id): Finding => ({ id, status: 'open', issue: '(not open in the review)' })),
  ];
  const ticked = new Set(findings.map(({ id }) => id).filter((id) => blocked.includes(id)));
  const isPinned = (): boolean => inForce(state.permission, Date.now()).pin !== undefined;
  const idWidth = Math.min(16, Math.max(0, ...findings.map(({ id }) => id.length)));
  return {
    title: 'Grant deferrals',
    start: Math.max(
      0,
      findings.findIndex(({ id }) => ticked.has(id)),
    ),
    hint: () => (findings.length > 0 ? 'Enter grant · Space tick · a all' : ''),
    body: (width): Line[] => [
      ...paragraph(
        findings.length > 0
          ? `Claude may defer the ticked findings for ${duration(grantSeconds * 1000)}.`
          : 'No finding is open in the last review or audit, so there is nothing to grant.',
        width,
      ),
      ...(isPinned() && findings.length > 0
        ? paragraph('"No deferrals" is pinned. Granting lifts the pin.', width, 'notice')
        : []),
      ...(findings.length > 0 ? [[]] : []),
    ],
    items: () =>
      findings.map(
        ({ id, severity = '', issue = '' }): Line => [
          [ticked.has(id) ? '[x] ' : '[ ] '],
          [id.padEnd(idWidth + 1), 'strong'],
          [severity.padEnd(9), /critical|high/.test(severity) ? 'bad' : 'quiet'],
          [oneLine(issue)],
        ],
      ),
    key(name, cursor) {
      const id = findings[cursor]?.id;
      if (id === undefined) return name === 'enter' ? 'close' : undefined;
      if (name === 'space' && !ticked.delete(id)) ticked.add(id);
      if (name === 'a' && findings.every((entry) => ticked.has(entry.id))) ticked.clear();
      else if (name === 'a') for (const entry of findings) ticked.add(entry.id);
      if (name !== 'enter') return undefined;
      if (ticked.size === 0) host.say('Nothing is ticked. Space ticks a finding, and "a" ticks all.');
      else
        host.report(
          client.send({ type: 'decide', decision: { type: 'grant', scope: { findings: [...ticked] } } }, session),
        );
      return ticked.size > 0 ? 'close' : undefined;
    },
  };
}
