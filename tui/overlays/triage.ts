import { describeFinding } from '../../state/review/findings.js';
import { oneLine } from '../../state/text/printable.js';
import type { TriageChoice } from '../../supervisor/protocol/decisions.js';
import { TRIAGES } from '../../supervisor/protocol/decisions.js';
import { type Line, paragraph } from '../panes/lines.js';
import type { Overlay, OverlayHost } from './overlay.js';

const NEXT: Record<TriageChoice, TriageChoice> = { fix: 'queue', queue: 'defer', defer: 'fix' };
const PRESETS: Record<string, keyof typeof TRIAGES> = { a: 'all', h: 'high', t: 'queue' };

/** The review's findings, each with what is to become of it. */
export async function triageOverlay(host: OverlayHost): Promise<Overlay> {
  const findings = await host.client.send({ type: 'list-findings', only: 'untriaged' });
  let choices = findings.map(TRIAGES.all);
  return {
    title: 'Triage the review',
    hint: () => 'a fix all · h critical and high · t as tasks · Space this one · Enter',
    body: (width) => [
      ...paragraph('What is to be fixed becomes a task. What you defer needs no other grant.', width),
      [],
    ],
    items: () =>
      findings.map(
        ({ id, severity = '', file = '', issue = '' }, index): Line => [
          [`${choices[index]}`.padEnd(6), choices[index] === 'defer' ? 'notice' : 'good'],
          [`${oneLine(id)} `, 'strong'],
          [severity.padEnd(9), /critical|high/.test(severity) ? 'bad' : 'quiet'],
          [oneLine(issue)],
          [` ${oneLine(file)}`, 'quiet'],
        ],
      ),
    detail: (cursor, width) =>
      findings
        .slice(cursor, cursor + 1)
        .flatMap((finding) => [describeFinding(finding), oneLine(finding.recommendation ?? '')].filter(Boolean))
        .flatMap((text) => paragraph(text, width)),
    key(name, cursor) {
      const preset = PRESETS[name];
      if (preset) choices = findings.map(TRIAGES[preset]);
      if (name === 'space') choices = choices.map((choice, index) => (index === cursor ? NEXT[choice] : choice));
      if (name !== 'enter') return undefined;
      const chosen = findings.map(({ id, issue }, index) => ({ id, issue, choice: choices[index] ?? 'fix' }));
      host.report(host.client.send({ type: 'triage', choices: chosen }));
      return 'close';
    },
  };
}
