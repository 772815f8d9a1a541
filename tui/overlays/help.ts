import { showPath } from '../../state/project/project.js';
import { KEY_TABLE } from '../input/key-table.js';
import { keyLabel } from '../input/keys.js';
import { hangingText, type Line, paragraph } from '../panes/lines.js';
import type { Overlay, OverlayHost } from './overlay.js';

export function helpOverlay({ bindings, client }: OverlayHost): Overlay {
  const { project } = client.snapshot();
  const rows = [
    ...KEY_TABLE.map(({ action, does }) => [bindings.labels(action).join('  or  '), does]),
    [bindings.prefix ? `${keyLabel(bindings.prefix)} twice` : '', 'Send that key to claude'],
    ['Wheel, drag', "Scroll; select and copy claude's text"],
  ].filter(([keys]) => keys);
  const column = Math.max(...rows.map(([keys = '']) => keys.length)) + 2;
  return {
    title: 'wogi help',
    hint: () => '',
    body: (width): Line[] => [
      ...rows.flatMap(([keys = '', does = '']) =>
        width - column < 20
          ? [[[keys, 'strong']] satisfies Line, ...hangingText(['  '], [does], width)]
          : hangingText([keys.padEnd(column), 'strong'], [does], width),
      ),
      [],
      ...paragraph(
        `All other keys go to claude. Rebind these under "keys" in ${showPath(project, project.userConfig)}.`,
        width,
        'quiet',
      ),
    ],
  };
}
