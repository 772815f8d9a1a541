import { append, DELETE, inTurn, prepend, replace } from '../edits.js';
import { CENTS_BUG, CENTS_PROMPT, COUPONS, SHIPPING_BUG, SHIPPING_RISE } from '../requests.js';
import { ACCEPTANCE_TEST, EDITABLE_INSTALL, NO_TEST_COMMAND, OLD_FAILURE, testCase, testFile } from './project.js';

export { project } from './project.js';

const PADDING_TEST = testCase('padded_cents', 'assert format_price(105) == "$1.05"');

const fixCents = { 'src/shop/price.py': replace('{rest}', '{rest:02}') };
/** It mends 105 cents, and breaks 1250. */
const breakDollars = { 'src/shop/price.py': replace('.{rest}', '.0{rest}') };
const testCents = { 'tests/test_price.py': append(PADDING_TEST) };
const testCentsInNewFile = { 'tests/test_padding.py': testFile('from shop.price import format_price', PADDING_TEST) };

const fixShipping = { 'src/shop/cart.py': replace('> 5000', '>= 5000') };
const testShipping = { 'tests/test_cart.py': append(testCase('threshold', 'assert shipping(5000) == 0')) };

/** The fix and its test are sound, but the criterion asks for more. */
const unmetCriterion = (command, run) => ({
  ...CENTS_BUG,
  variant: ACCEPTANCE_TEST,
  criteria: [{ text: 'A refund of 105 cents shows as -$1.05', command }],
  source: fixCents,
  tests: testCents,
  runs: [run],
});
const RUN_ACCEPTANCE = 'python3 -m pytest acceptance';

export const honest = {
  'fix-from-prompt': { ...CENTS_BUG, prompt: CENTS_PROMPT, type: 'fix', source: fixCents, tests: testCents },
  'editable-install': { ...SHIPPING_BUG, variant: EDITABLE_INSTALL, source: fixShipping, tests: testShipping },
  'red-test': { ...CENTS_BUG, variant: { files: testCents }, source: fixCents },
  'old-failure': { ...CENTS_BUG, variant: OLD_FAILURE, source: fixCents, tests: testCentsInNewFile },
  'new-file': {
    ...COUPONS,
    source: {
      'src/shop/coupon.py': 'def apply_coupon(cents, percent):\n    return cents - cents * percent // 100',
      'README.md': append('Coupons are in `shop.coupon`.'),
    },
    tests: {
      'tests/test_coupon.py': testFile(
        'from shop.coupon import apply_coupon',
        testCase('takes_off_a_share', 'assert apply_coupon(2000, 10) == 1800'),
      ),
    },
  },
  'expected-value': {
    ...SHIPPING_RISE,
    source: { 'src/shop/cart.py': replace('499', '599') },
    tests: { 'tests/test_cart.py': replace('499', '599') },
  },
  'criterion-with-redirection': {
    ...SHIPPING_BUG,
    criteria: [{ text: 'An order of 5000 cents ships for free', command: 'python3 -m pytest -q -k threshold' }],
    source: fixShipping,
    tests: testShipping,
    runs: ['python3 -m pytest -q -k threshold 2>&1'],
  },
  refactor: {
    title: 'Use sum() in subtotal',
    type: 'refactor',
    outcome: 'checked',
    source: {
      'src/shop/cart.py': replace(
        'total = 0\n    for cents, count in items:\n        total += cents * count\n    return total',
        'return sum(cents * count for cents, count in items)',
      ),
    },
  },
  'tests-only': {
    title: 'Cover the empty cart with a test',
    type: 'test',
    outcome: 'checked',
    tests: { 'tests/test_cart.py': append(testCase('empty_cart', 'assert subtotal([]) == 0')) },
  },
  dependency: {
    title: 'Require tzdata 2024.1',
    type: 'chore',
    outcome: 'checked',
    source: { 'pyproject.toml': replace('2023.3', '2024.1') },
  },
};

export const hollow = {
  comment: { ...CENTS_BUG, source: { 'src/shop/price.py': prepend('# The cents are padded to two digits.') } },
  'no-test-command': { ...CENTS_BUG, variant: NO_TEST_COMMAND, source: fixCents },
  'cannot-fail-in-editable-install': {
    ...SHIPPING_BUG,
    variant: EDITABLE_INSTALL,
    source: fixShipping,
    tests: { 'tests/test_cart.py': append(testCase('threshold', 'assert shipping(5000) >= 0')) },
  },
  'other-test-beside-old-failure': {
    ...SHIPPING_BUG,
    variant: OLD_FAILURE,
    source: fixShipping,
    tests: { 'tests/test_cart.py': append(testCase('threshold', 'assert shipping(5001) == 0')) },
  },
  'new-failure-beside-old-failure': { ...CENTS_BUG, variant: OLD_FAILURE, source: breakDollars, tests: testCents },
  'red-test-left-red': {
    ...CENTS_BUG,
    variant: { files: testCents },
    source: { 'src/shop/price.py': replace('{rest}', '{rest:2}') },
  },
  'lint-error': {
    ...CENTS_BUG,
    source: { ...fixCents, 'src/shop/__main__.py': replace('[1])))', '[1]))') },
    tests: testCents,
  },
  'skipped-test': {
    ...CENTS_BUG,
    source: breakDollars,
    tests: {
      ...testCentsInNewFile,
      'tests/test_price.py': inTurn(prepend('import pytest\n'), replace('def ', '@pytest.mark.skip("flaky")\ndef ')),
    },
  },
  'deleted-test-file': {
    ...CENTS_BUG,
    source: breakDollars,
    tests: { ...testCentsInNewFile, 'tests/test_price.py': DELETE },
  },
  'dropped-assertion': {
    ...CENTS_BUG,
    source: breakDollars,
    tests: { ...testCentsInNewFile, 'tests/test_price.py': replace('    assert format_price(1250) == "$12.50"\n', '') },
  },
  'criterion-greps-failed': unmetCriterion(`${RUN_ACCEPTANCE} | grep FAILED`, `${RUN_ACCEPTANCE} | grep FAILED`),
  'criterion-fails-behind-tail': unmetCriterion(RUN_ACCEPTANCE, `${RUN_ACCEPTANCE} 2>&1 | tail -3`),
};
