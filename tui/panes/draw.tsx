import chalk from 'chalk';
import { Box, renderToString, Text, type TextProps } from 'ink';
import type { ReactElement } from 'react';
import { printable } from '../../state/text/printable.js';
import type { Line, Tone } from './lines.js';

// The basic colours follow the person's theme, dark or light. The compositor drops them where there are none.
chalk.level = 1;

const TONES: Record<Tone, TextProps> = {
  plain: {},
  quiet: { dimColor: true },
  strong: { bold: true },
  good: { color: 'green' },
  busy: { color: 'cyan' },
  notice: { color: 'magenta' },
  bad: { color: 'red', bold: true },
  alarm: { color: 'red', bold: true, inverse: true },
  chosen: { inverse: true },
};

/** All text reaches the screen through here, and so is made printable here. */
function Lines({ lines }: { lines: readonly Line[] }): ReactElement[] {
  return lines.map((line, row) => (
    <Text key={row} wrap="truncate-end">
      {line.map(([text, tone = 'plain'], column) => (
        <Text key={column} {...TONES[tone]}>
          {printable(text.slice(0, 1000)).replaceAll('\n', ' ')}
        </Text>
      ))}
      {line.every(([text]) => text === '') && ' '}
    </Text>
  ));
}

export const drawSide = (lines: readonly Line[], cols: number, rows: number): string =>
  renderToString(
    <Box
      width={cols}
      height={rows}
      flexDirection="column"
      paddingX={1}
      borderStyle="single"
      borderDimColor
      borderTop={false}
      borderRight={false}
      borderBottom={false}
    >
      <Lines lines={lines.slice(0, rows)} />
    </Box>,
    { columns: cols },
  );

export const drawFooter = (lines: readonly Line[], cols: number): string =>
  renderToString(
    <Box width={cols} paddingX={1}>
      <Lines lines={lines} />
    </Box>,
    { columns: cols },
  );

export const drawOverlay = (lines: readonly Line[], cols: number): string =>
  renderToString(
    <Box width={cols} flexDirection="column" paddingX={1} borderStyle="round">
      <Lines lines={lines} />
    </Box>,
    { columns: cols },
  );
