// Makes docs/screen.svg from a run of `wogi demo`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { IBufferCell } from '@xterm/headless';
import { ROOT } from '../tests/support/repo.js';
import { Sandbox } from '../tests/support/sandbox.js';
import { KEYS } from '../tests/support/virtual-terminal.js';

const [COLS, ROWS, CELL_WIDTH, CELL_HEIGHT, MARGIN] = [124, 36, 8.4, 18, 14];
const [BACKGROUND, FOREGROUND] = ['#1b1d23', '#d8dae0'];
const PALETTE = ['#1b1d23', '#f0717a', '#8fcb7a', '#e5c07b', '#61afef', '#c990e0', '#5fc0cf', '#d8dae0'];

const hex = (value: number): string => `#${value.toString(16).padStart(6, '0')}`;

function colours(cell: IBufferCell): [ink: string, paper: string] {
  const ink = cell.isFgRGB()
    ? hex(cell.getFgColor())
    : cell.isFgDefault()
      ? FOREGROUND
      : (PALETTE[cell.getFgColor() % 8] ?? FOREGROUND);
  const paper = cell.isBgRGB() ? hex(cell.getBgColor()) : BACKGROUND;
  return cell.isInverse() ? [paper, ink] : [ink, paper];
}

/** Each character is placed by its cell, so the picture holds whichever font shows it. Rules are drawn as lines. */
function drawCell(cell: IBufferCell, x: number, y: number): { shapes: string; style: string; char: string } {
  const [ink, paper] = colours(cell);
  const [left, top] = [x * CELL_WIDTH, y * CELL_HEIGHT];
  const paint = `fill="${ink}"${cell.isDim() ? ' opacity=".55"' : ''}`;
  const box = (dx: number, dy: number, width: number, height: number, fill: string): string =>
    `<rect x="${(left + dx).toFixed(1)}" y="${top + dy}" width="${width}" height="${height}" ${fill}/>`;
  const rule = { '─': box(0, CELL_HEIGHT / 2, CELL_WIDTH, 1, paint), '│': box(4, 0, 1, CELL_HEIGHT, paint) }[
    cell.getChars()
  ];
  return {
    shapes: (paper === BACKGROUND ? '' : box(0, 0, CELL_WIDTH, CELL_HEIGHT, `fill="${paper}"`)) + (rule ?? ''),
    style: `y="${top + 13}" ${paint}${cell.isBold() ? ' font-weight="bold"' : ''}`,
    char: rule
      ? ''
      : cell
          .getChars()
          .trim()
          .replace('⎿', '└')
          .replace('⏵', '▸')
          .replace(/[&<>]/, (char) => `&#${char.charCodeAt(0)};`),
  };
}

const box = new Sandbox();
const terminal = box.open(['demo'], { cols: COLS, rows: ROWS, env: { COLORTERM: 'truecolor' } });
await terminal.sees('for you.');
terminal.send(KEYS.f2 + KEYS.enter);
await terminal.sees(/may defer F2.*Todos 2\/3/, 'side');
await terminal.sees('F1 help', 'footer');
const cells = Array.from({ length: ROWS * COLS }, (_cell, index) => {
  const [x, y] = [index % COLS, Math.floor(index / COLS)];
  return { x, ...drawCell(terminal.cell(x, y), x, y) };
});
await box.close();

const letters = cells.filter(({ char }) => char);
const texts = [...new Set(letters.map(({ style }) => style))].map((style) => {
  const spans = letters
    .filter((cell) => cell.style === style)
    .map(({ x, char }) => `<tspan x="${(x * CELL_WIDTH).toFixed(1)}">${char}</tspan>`);
  return `<text ${style}>${spans.join('')}</text>`;
});
const [width, height] = [Math.round(COLS * CELL_WIDTH + 2 * MARGIN), ROWS * CELL_HEIGHT + 2 * MARGIN];
writeFileSync(
  join(ROOT, 'docs/screen.svg'),
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="Menlo,'DejaVu Sans Mono',Consolas,monospace" font-size="14">
<rect width="${width}" height="${height}" rx="8" fill="${BACKGROUND}"/>
<g transform="translate(${MARGIN} ${MARGIN})"><g shape-rendering="crispEdges">${cells.map(({ shapes }) => shapes).join('')}</g>
${texts.join('\n')}
</g></svg>
`,
);
process.exit(0);
