import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Grid } from '../../../state/screen/grid.js';
import { Compositor } from '../../../tui/host/compositor.js';

const SIZE = { cols: 24, rows: 5 };

function stage(depth = 'true') {
  const [source, host, compositor] = [new Grid(SIZE, 0), new Grid(SIZE, 0), new Compositor(depth)];
  compositor.reset(SIZE);
  host.write('\x1b[?7l');
  const paint = (text) => {
    source.write(text);
    const scene = {
      spans: (y) => [{ line: source.line(y), from: 0, to: SIZE.cols }],
      link: (id) => source.link(id),
      cursor: source.cursor,
    };
    const output = compositor.frame(scene, 0, SIZE.rows);
    host.write(output);
    return output;
  };
  return { source, host, paint };
}

const cells = (grid) =>
  Array.from({ length: SIZE.rows * SIZE.cols }, (_, index) => {
    const cell = grid.terminal.buffer.active.getLine(Math.floor(index / SIZE.cols)).getCell(index % SIZE.cols);
    if (cell.getWidth() === 0) return '';
    return [
      cell.getChars() || ' ',
      cell.getFgColor(),
      cell.getBgColor(),
      cell.isBold(),
      cell.isDim(),
      cell.isItalic(),
      cell.isInverse(),
      cell.isStrikethrough(),
    ].join();
  });

test('after any output, the host shows the same cells and cursor', () => {
  const piece = fc.constantFrom(
    'a',
    'word ',
    '日本',
    '😀',
    '👩‍👩‍👧 ',
    'e\u0301',
    '\r\n',
    '\x1b[H',
    '\x1b[3;8H',
    '\x1b[K',
    '\x1b[2J',
    '\x1b[1;31m',
    '\x1b[2;3;7;9m',
    '\x1b[48;2;1;2;3m',
    '\x1b[38;5;200m',
    '\x1b[m',
    '\x1b[?25l',
    '\x1b[?25h',
  );
  fc.assert(
    fc.property(fc.array(fc.array(piece)), (frames) => {
      const { source, host, paint } = stage();
      for (const frame of frames) {
        paint(frame.join(''));
        expect(cells(host)).toEqual(cells(source));
        expect(host.cursor).toEqual(source.cursor);
      }
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('a typed key costs one byte, and an unchanged screen none', () => {
  const { paint } = stage();
  paint('> ');
  expect([paint('x'), paint('')]).toEqual(['x', '']);
});

test.each([
  ['true', '0;1;4:3;58:2::1:2:3;38;2;215;119;87;48;5;22'],
  ['256', '0;1;4;38;5;173;48;5;22'],
  ['16', '0;1;4;31;42'],
  ['none', '0;1;4'],
])('styles at a depth of %s', (depth, codes) => {
  expect(stage(depth).paint('\x1b[1;4:3;58:2::1:2:3;38;2;215;119;87;48;5;22mx')).toContain(`\x1b[${codes}mx`);
});

test('the cell after an emoji is placed by its column, not by what the host makes of the width', () => {
  expect(stage().paint('👩‍👩‍👧x')).toContain('👩‍👩‍👧\x1b[1;3Hx');
});
