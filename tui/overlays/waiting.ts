import { oneLine } from '../../state/text/printable.js';
import type { SettleAction, Waiting } from '../../supervisor/protocol/decisions.js';
import { hangingText, type Line, paragraph } from '../panes/lines.js';
import type { Overlay, OverlayHost } from './overlay.js';
import { triageOverlay } from './triage.js';

/** What waits for the person. Nothing is settled before its whole text has been shown. */
export async function waitingOverlay(host: OverlayHost): Promise<Overlay> {
  const items = await host.client.send({ type: 'list-waiting' });
  const [only, ...others] = items;
  if (only && others.length === 0 && only.kind !== 'check') return detailOverlay(host, only);
  return {
    title: 'Waiting for you',
    hint: () => (only ? 'Enter open' : ''),
    body: (width) => (only ? [] : paragraph('Nothing waits for you.', width)),
    items: () => items.map(({ title }): Line => [[oneLine(title)]]),
    key(name, cursor) {
      const item = items[cursor];
      if (name === 'enter' && item) host.load(detailOverlay(host, item));
      return name === 'enter' && !item ? 'close' : undefined;
    },
  };
}

async function detailOverlay(host: OverlayHost, item: Waiting): Promise<Overlay> {
  const { kind, actions, detail } = item;
  const decide = (action: SettleAction, text?: string): 'close' => sendDecision(host, item, action, text);
  if (kind === 'triage') return triageOverlay(host);
  if (kind === 'question') return textOverlay('Answer', detail, (text) => decide('answer', text));

  const shown = { title: oneLine(item.title), body: (width: number): Line[] => paragraph(detail, width) };
  if (kind === 'failure')
    return {
      ...shown,
      hint: () => actions.map((action) => `${action[0]} ${action}`).join(' · '),
      key(name) {
        const action = actions.find((each) => each[0] === name);
        return action && decide(action);
      },
    };

  if (kind === 'check')
    return {
      ...shown,
      hint: () => 't waive for this task · Enter waive for the project',
      key: (name) => (name === 't' ? decide('skip') : name === 'enter' ? decide('approve') : undefined),
    };

  const mayReject = actions.includes('reject');
  return {
    ...shown,
    hint: () => `Enter approve${mayReject ? ' · r reject' : ''}`,
    key(name) {
      if (name === 'r' && kind === 'rule') return decide('reject');
      if (name === 'r' && mayReject)
        host.open(textOverlay('Reject', 'Why? The agent is told.', (text) => decide('reject', text)));
      return name === 'enter' ? decide('approve') : undefined;
    },
  };
}

function sendDecision(host: OverlayHost, { id, kind, version }: Waiting, action: SettleAction, text?: string): 'close' {
  host.report(host.client.send({ type: 'settle', id, kind, version, action, text }));
  return 'close';
}

function textOverlay(title: string, question: string, submit: (text: string) => 'close'): Overlay {
  let text = '';
  return {
    title,
    hint: () => 'Enter send',
    body: (width) => [...paragraph(question, width), [], ...hangingText(['❯ ', 'busy'], [`${text}▏`], width)],
    type(typed) {
      text += typed;
    },
    key(name) {
      if (name === 'backspace') text = [...text].slice(0, -1).join('');
      return name === 'enter' && text.trim() ? submit(text.trim()) : undefined;
    },
  };
}
