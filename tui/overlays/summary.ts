import { describeSummary, type Summary } from '../../state/autonomy/summary.js';
import type { Project } from '../../state/project/project.js';
import { showPath } from '../../state/project/project.js';
import { hangingText, paragraph } from '../panes/lines.js';
import type { Overlay } from './overlay.js';

export const summaryOverlay = (project: Project, { summary, path }: { summary: Summary; path?: string }): Overlay => ({
  title: 'The run has ended',
  isPassive: true,
  hint: () => '',
  body: (width) => [
    ...describeSummary(summary).flatMap((line) => {
      const [, indent = '', text = ''] = /^( *(?:[✓?✗] )?)(.*)$/s.exec(line) ?? [];
      return hangingText(
        [indent, indent.includes('✓') ? 'good' : 'notice'],
        [text, indent.length === 4 && !indent.trim() ? 'quiet' : 'plain'],
        width,
      );
    }),
    ...(path ? [[], ...paragraph(showPath(project, path), width, 'quiet')] : []),
  ],
});
