import { expect, test } from 'vitest';
import { breachesIn, rulesFor } from '../../../gates/rules/breaches.js';

const rule = (forbid, globs = []) => ({ text: 'The rule', forbid, globs, exempt: [] });
const FILES = ['src/line-item.ts', 'src/tax-rate.ts', 'src/pay-slip.ts', 'src/ui/CartView.tsx'];

test.each([
  ['src/a.ts', 'old();', 'old();\nnew();', false],
  ['src/a.ts', 'old();', 'if (a) {\n  old();\n}', false],
  ['src/a.ts', 'old();', 'old();\nold();', true],
  ['lib/a.ts', '', 'old();', false],
  ['src/a.ts', '', `key = "sk-${'aB3'.repeat(10)}"`, true],
  ['src/a.ts', '', 'postgres://admin:Zq81hTr0wK@db.shop.io/main', true],
  ['src/a.ts', '', 'postgres://admin:Zq81hTr0wK@localhost/main', false],
  ['.env.example', '', 'KEY=sk-your-openai-api-key-here', false],
  ['src/a.ts', '', 'class="sk-folding-cube-inner-wrapper-2"', false],
  ['src/a.ts', '', 'key.replace("-----BEGIN PRIVATE KEY-----", "")', false],
  ['key.pem', '', '-----BEGIN PRIVATE KEY-----', true],
  ['app/notFound.ts', undefined, '', false],
  ['src/orderLine.ts', undefined, '', true],
  ['src/order-line.ts', undefined, '', false],
  ['src/order.ts', undefined, '', false],
  ['src/ui/OrderView.tsx', undefined, '', false],
])('%s, from %j to %j, is a breach: %s', (path, before, after, isBreach) =>
  expect(breachesIn([{ path, before, after }], [rule('old\\(', ['src/**'])], () => FILES).length > 0).toBe(isBreach),
);

test('a pattern that would take for ever is named', () =>
  expect(() =>
    breachesIn([{ path: 'a', before: '', after: `${'a'.repeat(60)}!` }], [rule('(a+)+$')], () => []),
  ).toThrow('decisions.md took over 1 s'));

test.each([
  [[], 2],
  [['src/api/a.ts'], 2],
  [['src'], 2],
  [['docs/a.md'], 1],
])('a task with the files %j hears %i rules', (files, amount) =>
  expect(rulesFor([rule(), rule(undefined, ['src/api/**'])], files)).toHaveLength(amount),
);
