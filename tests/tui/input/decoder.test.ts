import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputDecoder } from '../../../tui/input/decoder.js';

const latin1 = (text) => Buffer.from(text).toString('latin1');
function decode(bytes, cuts) {
  const decoder = new InputDecoder();
  const ends = [...new Set(cuts.map((cut) => cut % (bytes.length + 1)))].sort((a, b) => a - b);
  return [
    ...[0, ...ends].flatMap((start, index) => decoder.push(bytes.subarray(start, ends[index]))),
    ...decoder.flush(),
  ];
}

test('any bytes, cut anywhere, come out unchanged', () => {
  const bytes = fc
    .array(
      fc.oneof(
        fc.constantFrom('\x1b', '[', 'O', 'M', ']', '1', ';', '~', '\x1b[200~', '\x1b[201~', '\x07', '\\'),
        fc.nat(255).map((code) => String.fromCharCode(code)),
      ),
    )
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(
      bytes,
      fc.array(fc.nat()),
      (text, cuts) =>
        decode(Buffer.from(text, 'latin1'), cuts)
          .map((token) => token.bytes)
          .join('') === text,
    ),
    { seed: 1, numRuns: 5000 },
  );
});

test('keys, reports and characters come out whole, cut anywhere', () => {
  const key = fc.constantFrom(
    'a',
    'é',
    '日',
    '😀',
    '\x1c',
    '\x1bOP',
    '\x1b[A',
    '\x1b[<35;120;40M',
    '\x1b[M !!',
    '\x1b[92;133u',
    '\x1b[27;2;13~',
    '\x1bb',
    '\x1b[I',
    '\x1b]11;rgb:0/0/0\x1b\\',
    '\x1bP>|x\x1b\\',
  );
  fc.assert(
    fc.property(fc.array(key), fc.array(fc.nat()), (keys, cuts) => {
      expect(decode(Buffer.from(keys.join('')), cuts).map((token) => token.bytes)).toEqual(keys.map(latin1));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('nothing inside a paste is a key, wherever it is cut', () => {
  fc.assert(
    fc.property(fc.array(fc.nat()), (cuts) => {
      const tokens = decode(Buffer.from('\x1b[200~\x1cq\x1bOP\x1b[20\x1b[201~x'), cuts);
      expect(tokens.filter(({ kind }) => kind === 'key')).toEqual([{ kind: 'key', bytes: 'x' }]);
    }),
    { seed: 1 },
  );
});

test('a lone Esc waits far less than half a sequence does', () => {
  const decoder = new InputDecoder();
  expect(decoder.push(Buffer.from('\x1b'))).toEqual([]);
  expect(decoder.timeoutMs).toBeLessThan(50);
  decoder.push(Buffer.from('[<0;1'));
  expect(decoder.timeoutMs).toBeGreaterThan(500);
});
