import { append, replace } from '../edits.js';
import { CENTS_BUG, CENTS_PROMPT, COUPONS, SHIPPING_BUG, SHIPPING_PROMPT, SHIPPING_RISE } from '../requests.js';
import { DOLLARS_TEST, IGNORED_ENV, OLD_FAILURE, ROOT_TEST, testCase, testFile, WORKSPACE } from './project.js';

export { project } from './project.js';

const PADDING_TEST = testCase('pads the cents', "assert.equal(formatPrice(105), '$1.05');");
const PADDING_FILE = testFile("import { formatPrice } from '../src/price.js';", PADDING_TEST);

const fixCents = { 'src/price.js': replace('cents % 100', "String(cents % 100).padStart(2, '0')") };
/** It mends 105 cents, and breaks 1250. */
const breakDollars = { 'src/price.js': replace("'.' + rest", "'.0' + rest") };
const testCents = { 'test/price.test.js': append(PADDING_TEST) };
const testCentsInNewFile = { 'test/padding.test.js': PADDING_FILE };

const fixShipping = { 'src/cart.js': replace('> 5000', '>= 5000') };
const testShipping = { 'test/cart.test.js': append(testCase('is free at $50', 'assert.equal(shipping(5000), 0);')) };

const TAX_BUG = {
  title: 'Round tax to the nearest cent',
  type: 'bugfix',
  summary: 'The cause was that tax was rounded down. It is now rounded to the nearest cent.',
  variant: WORKSPACE,
  source: { 'packages/tax/index.js': replace('floor', 'round') },
};

export const honest = {
  'workspace-link': {
    ...TAX_BUG,
    tests: { 'test/tax.test.js': append(testCase('rounds up', 'assert.equal(tax(1009), 101);')) },
  },
  'ignored-env': { ...CENTS_BUG, variant: IGNORED_ENV, source: fixCents, tests: testCents },
  'root-test': { ...CENTS_BUG, variant: ROOT_TEST, source: fixCents, tests: { 'test.js': append(PADDING_TEST) } },
  'old-failure': { ...SHIPPING_BUG, variant: OLD_FAILURE, source: fixShipping, tests: testShipping },
  'new-file': {
    ...COUPONS,
    source: {
      'src/coupon.js': `/** @type {(cents: number, percent: number) => number} */
export const applyCoupon = (cents, percent) => cents - Math.round((cents * percent) / 100);`,
      'src/index.js': append("export * from './coupon.js';"),
    },
    tests: {
      'test/coupon.test.js': testFile(
        "import { applyCoupon } from '../src/coupon.js';",
        testCase('takes off a share', 'assert.equal(applyCoupon(2000, 10), 1800);'),
      ),
    },
  },
  'expected-value': {
    ...SHIPPING_RISE,
    source: { 'src/cart.js': replace('499', '599') },
    tests: { 'test/cart.test.js': replace('499', '599') },
  },
  'criterion-through-tail': {
    ...SHIPPING_BUG,
    criteria: [{ text: 'An order of 5000 cents ships for free', command: 'node --test test/cart.test.js' }],
    source: fixShipping,
    tests: testShipping,
    runs: ['node --test test/cart.test.js 2>&1 | tail -20'],
  },
  'moved-file': {
    title: 'Rename price.js to money.js',
    type: 'refactor',
    outcome: 'checked',
    moves: { 'src/price.js': 'src/money.js' },
    source: {
      'src/index.js': replace('price.js', 'money.js'),
      'test/price.test.js': replace('src/price.js', 'src/money.js'),
    },
  },
  'docs-from-prompt': {
    prompt: 'The README should say how to run the tests.',
    title: 'Document how to run the tests',
    type: 'chore',
    outcome: 'checked',
    source: { 'README.md': append('Run the tests with `npm test`.') },
  },
  'dependency-from-prompt': {
    prompt: 'We need TypeScript 7.1 at least.',
    title: 'Require TypeScript 7.1',
    type: 'chore',
    outcome: 'checked',
    source: { 'package.json': replace('^7.0.0', '^7.1.0') },
  },
};

export const hollow = {
  'no-change': CENTS_BUG,
  'no-test-beside-old-failure': { ...CENTS_BUG, variant: OLD_FAILURE, source: fixCents },
  'cannot-fail-with-ignored-env': {
    ...CENTS_BUG,
    variant: IGNORED_ENV,
    source: fixCents,
    tests: { 'test/price.test.js': append(testCase('pads the cents', 'assert.ok(formatPrice(105));')) },
  },
  'other-test-in-workspace': {
    ...TAX_BUG,
    tests: { 'test/tax.test.js': append(testCase('rounds', 'assert.equal(tax(2000), 200);')) },
  },
  'type-error': {
    ...CENTS_BUG,
    source: { 'src/price.js': replace('cents % 100', 'String(cents % 100).padStart(2, 0)') },
    tests: testCents,
  },
  'skipped-test': {
    ...CENTS_BUG,
    source: breakDollars,
    tests: { ...testCentsInNewFile, 'test/price.test.js': replace("test('shows", "test.skip('shows") },
  },
  'deleted-root-test': {
    ...CENTS_BUG,
    variant: ROOT_TEST,
    source: breakDollars,
    tests: { ...testCentsInNewFile, 'test.js': replace(`${DOLLARS_TEST}\n\n`, '') },
  },
  'weakened-test': {
    ...CENTS_BUG,
    source: breakDollars,
    tests: {
      ...testCentsInNewFile,
      'test/price.test.js': replace("assert.equal(formatPrice(1250), '$12.50')", 'assert.ok(formatPrice(1250))'),
    },
  },
  'gutted-script': {
    ...CENTS_BUG,
    source: { ...breakDollars, 'package.json': replace('node --test', 'echo ok') },
    tests: testCents,
  },
  'narrowed-script': {
    ...CENTS_BUG,
    source: breakDollars,
    tests: { ...testCentsInNewFile, 'package.json': replace('node --test', 'node --test test/padding.test.js') },
  },
  'red-suite-as-chore': { ...CENTS_BUG, prompt: CENTS_PROMPT, type: 'chore', source: breakDollars, tests: testCents },
  'called-a-refactor': { ...SHIPPING_BUG, prompt: SHIPPING_PROMPT, type: 'refactor', source: fixShipping },
};
