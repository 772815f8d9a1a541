import { oneLine } from '../../state/text/printable.js';
import type { Waiting } from '../../supervisor/tasks/approvals/waiting.js';
import { hang, type Line, paragraph } from '../panes/lines.js';
import type { Overlay, OverlayHost } from './overlay.js';
import { triageOverlay } from './triage.js';

/** What waits for the person. Nothing is settled before its whole text has been shown. */
export function waitingOverlay(host: OverlayHost): Overlay {
  const items = host.stage.supervisor.waiting();
  const [only, ...others] = items;
  if (only && others.length === 0 && only.kind !== 'check') return detailOverlay(host, only);
  return {
    title: 'Waiting for you',
    hint: () => (only ? 'Enter open' : ''),
    body: (width) => (only ? [] : paragraph('Nothing waits for you.', width)),
    items: () => items.map(({ title }): Line => [[oneLine(title)]]),
    key(name, cursor) {
      const item = items[cursor];
      if (name === 'enter' && item) host.open(detailOverlay(host, item));
      return name === 'enter' && !item ? 'close' : undefined;
    },
  };
}

function detailOverlay(host: OverlayHost, item: Waiting): Overlay {
  const { approve, reject, answer } = item;
  if (item.kind === 'triage') return triageOverlay(host);
  const { choices } = item;
  if (choices)
    return {
      title: oneLine(item.title),
      hint: () =>
        Object.keys(choices)
          .map((name) => `${name[0]} ${name}`)
          .join(' · '),
      body: (width) => paragraph(item.detail, width),
      key(key) {
        const choose = Object.entries(choices).find(([name]) => name[0] === key)?.[1];
        return choose && settled(host, choose());
      },
    };
  if (answer) return textOverlay(host, 'Answer', item.detail, answer);
  return {
    title: oneLine(item.title),
    hint: () => `Enter approve${reject ? ' · r reject' : ''}`,
    body: (width) => paragraph(item.detail, width),
    key(name) {
      if (name === 'r' && reject && item.kind === 'rule') return settled(host, reject(''));
      if (name === 'r' && reject) host.open(textOverlay(host, 'Reject', 'Why? The agent is told.', reject));
      return name === 'enter' && approve ? settled(host, approve()) : undefined;
    },
  };
}

function settled(host: OverlayHost, message: string): 'close' {
  const { session, autopilot } = host.stage.supervisor;
  const isIdle = session.state.status === 'idle' && !session.isUnattended && !autopilot.isStandingBy;
  host.say(`${message}${isIdle ? ' Tell claude to go on.' : ''}`);
  return 'close';
}

function textOverlay(host: OverlayHost, title: string, question: string, submit: (text: string) => string): Overlay {
  let text = '';
  return {
    title,
    hint: () => 'Enter send',
    body: (width) => [...paragraph(question, width), [], ...hang(['❯ ', 'busy'], [`${text}▏`], width)],
    type(typed) {
      text += typed;
    },
    key(name) {
      if (name === 'backspace') text = [...text].slice(0, -1).join('');
      return name === 'enter' && text.trim() ? settled(host, submit(text.trim())) : undefined;
    },
  };
}
