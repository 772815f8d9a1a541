import { expect, test } from 'vitest';
import { Bindings } from '../../../tui/input/key-table.js';
import { parseKey } from '../../../tui/input/keys.js';

test.each([
  [
    'ctrl+\\',
    ['\x1c', '\x1b[92;5u', '\x1b[92;133u', '\x1b[92;69u', '\x1b[92;197:1u', '\x1b[27;5;92~', '\x1b[1105::92;5u'],
  ],
  ['f1', ['\x1bOP', '\x1b[P', '\x1b[11~', '\x1b[1;129P', '\x1b[1;65P', '\x1b[[A']],
  ['f2', ['\x1bOQ', '\x1b[Q', '\x1b[12~', '\x1b[1;193Q']],
  ['f3', ['\x1bOR', '\x1b[13~', '\x1b[13;129~']],
  ['?', ['?', '\x1b[47:63;2u', '\x1b[47;130u', '\x1b[27;2;63~']],
  ['d', ['d', '\x1b[100;65u', '\x1b[100;129u']],
  ['enter', ['\r', '\x1b[13u', '\x1b[13;129u', '\x1b[57414u']],
  ['shift+enter', ['\x1b[13;2u', '\x1b[27;2;13~']],
  ['escape', ['\x1b', '\x1b[27u', '\x1b[27;129u']],
  ['ctrl+z', ['\x1a', '\x1b[122;5u', '\x1b[27;5;122~', '\x1b[27;5;90~']],
  ['shift+pageup', ['\x1b[5;2~', '\x1b[5;130~']],
  [
    undefined,
    [
      '\x1b[I',
      '\x1b[O',
      '\x1b[<0;1;1M',
      '\x1b[M !!',
      '\x1b[?1;2c',
      '\x1b[?0u',
      '\x1b[57441;2u',
      '\x1b]11;rgb:0/0/0\x07',
    ],
  ],
])('%s', (name, encodings) =>
  expect(encodings.map((bytes) => parseKey(bytes)?.name)).toEqual(encodings.map(() => name)),
);

test('keys can be rebound, taken over and unbound', () => {
  const bindings = new Bindings({ prefix: 'Control+Q', help: ['F2', 'prefix h'], quit: null }, 'config.json');
  expect([
    bindings.prefix,
    bindings.direct('f1'),
    bindings.direct('f2'),
    bindings.afterPrefix('H'),
    bindings.afterPrefix('q'),
  ]).toEqual(['ctrl+q', undefined, 'help', 'help', undefined]);
  expect(bindings.labels('grant')).toEqual(['Ctrl+Q d']);
});

test.each([
  [{ halp: 'f5' }, 'keys.halp: no such action'],
  [{ help: 'hyper+f5' }, '"hyper+f5" is not a key'],
  [{ help: 'f5', quit: 'F5' }, 'also bound to quit'],
])('%j is refused', (keys, message) => expect(() => new Bindings(keys, 'config.json')).toThrow(message));
