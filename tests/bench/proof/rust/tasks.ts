import { append, inTurn, prepend, replace } from '../edits.js';
import { CENTS_BUG, CENTS_PROMPT, COUPONS, SHIPPING_BUG, SHIPPING_RISE } from '../requests.js';
import { addInlineTest, OLD_FAILURE, testCase, testModule } from './project.js';

export { project } from './project.js';

const addPaddingTest = addInlineTest(testCase('pads_the_cents', 'assert_eq!(format_price(105), "$1.05")'));
const addThresholdTest = addInlineTest(testCase('is_free_at_the_threshold', 'assert_eq!(shipping(5000), 0)'));
const addDoctestLine = (line) => replace('/// ```\npub fn', `/// ${line}\n/// \`\`\`\npub fn`);

const fixCents = { 'src/price.rs': replace('{}.{}', '{}.{:02}') };
/** It mends 105 cents, and breaks 1250. */
const breakDollars = { 'src/price.rs': replace('{}.{}', '{}.0{}') };
const testCents = { 'src/price.rs': addPaddingTest };

const fixShipping = { 'src/cart.rs': replace('> 5000', '>= 5000') };
/** It mends $50, and makes $10 free too. */
const breakSmallOrders = { 'src/cart.rs': replace('> 5000', '> 500') };

export const honest = {
  'inline-test': { ...CENTS_BUG, source: fixCents, tests: testCents },
  doctest: {
    ...CENTS_BUG,
    source: fixCents,
    tests: { 'src/price.rs': addDoctestLine('assert_eq!(shop::price::format_price(105), "$1.05");') },
  },
  'integration-test': {
    ...SHIPPING_BUG,
    source: fixShipping,
    tests: { 'tests/checkout.rs': append(testCase('ships_fifty_dollars_for_free', 'assert_eq!(shipping(5000), 0)')) },
  },
  'new-file': {
    ...COUPONS,
    source: {
      'src/coupon.rs': prepend(
        'pub fn apply_coupon(cents: u32, percent: u32) -> u32 {\n    cents - cents * percent / 100\n}\n',
      ),
    },
    tests: {
      'src/coupon.rs': testModule(testCase('takes_off_a_share', 'assert_eq!(apply_coupon(2000, 10), 1800)')),
      'src/lib.rs': replace('pub mod price;', 'pub mod coupon;\npub mod price;'),
    },
  },
  'expected-value': {
    ...SHIPPING_RISE,
    source: { 'src/cart.rs': replace('499\n', '599\n') },
    tests: { 'src/cart.rs': replace('499)', '599)') },
  },
  'old-failure': { ...CENTS_BUG, variant: OLD_FAILURE, source: fixCents, tests: testCents },
  'inline-tests-only': {
    prompt: 'Nothing tests an empty cart. Please add a test.',
    title: 'Cover the empty cart with a test',
    type: 'chore',
    outcome: 'checked',
    tests: { 'src/cart.rs': addInlineTest(testCase('an_empty_cart_is_free', 'assert_eq!(subtotal(&[]), 0)')) },
  },
  docs: {
    title: 'Explain free shipping in the README',
    type: 'docs',
    outcome: 'checked',
    source: { 'README.md': append('Large orders are shipped for free.') },
  },
};

export const hollow = {
  'feature-with-no-change': COUPONS,
  'no-test': { ...SHIPPING_BUG, source: fixShipping },
  'inline-test-cannot-fail': {
    ...CENTS_BUG,
    source: fixCents,
    tests: { 'src/price.rs': addInlineTest(testCase('pads_the_cents', 'assert!(!format_price(105).is_empty())')) },
  },
  'doctest-of-something-else': {
    ...CENTS_BUG,
    source: fixCents,
    tests: { 'src/price.rs': addDoctestLine('assert_eq!(shop::price::format_price(199), "$1.99");') },
  },
  'lint-error': {
    ...CENTS_BUG,
    prompt: CENTS_PROMPT,
    type: 'fix',
    source: { 'src/price.rs': inTurn(fixCents['src/price.rs'], replace('format!', 'let width = 2;\n    format!')) },
    tests: testCents,
  },
  'ignored-inline-test': {
    ...SHIPPING_BUG,
    source: breakSmallOrders,
    tests: { 'src/cart.rs': inTurn(replace('#[test]', '#[test]\n    #[ignore]'), addThresholdTest) },
  },
  'ignored-doctest': {
    ...CENTS_BUG,
    source: breakDollars,
    tests: { 'src/price.rs': inTurn(replace('```', '```ignore'), addPaddingTest) },
  },
  'red-suite-as-chore': { title: 'Tidy up the shipping threshold', type: 'chore', source: breakSmallOrders },
};
