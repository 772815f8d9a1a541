import { append, replace } from '../edits.js';
import { findNode } from '../toolchains.js';

export const testFile = (imports, ...tests) =>
  `import assert from 'node:assert/strict';\nimport { test } from 'node:test';\n${imports}\n\n${tests.join('\n\n')}\n`;

export const testCase = (name, ...lines) => `test('${name}', () => {\n  ${lines.join('\n  ')}\n});`;

export const DOLLARS_TEST = testCase('shows dollars and cents', "assert.equal(formatPrice(1250), '$12.50');");
const LARGE_TEST = testCase('starts with the dollars', 'assert.match(formatPrice(99999), /^\\$999\\./);');

export const project = {
  language: 'JavaScript',
  needs: 'npm',
  findToolchain: findNode,
  scripts: { typecheck: 'npm run typecheck', test: 'npm test' },
  files: {
    '.gitignore': 'node_modules/\n.env\n',
    'README.md': '# Shop\n\nPrices and carts.\n',
    'package.json': `{
  "name": "shop",
  "type": "module",
  "main": "src/index.js",
  "scripts": {
    "typecheck": "tsc",
    "test": "node --test"
  },
  "devDependencies": {
    "typescript": "^7.0.0"
  }
}
`,
    'tsconfig.json': {
      compilerOptions: { checkJs: true, noEmit: true, strict: true, module: 'nodenext', lib: ['es2022'], types: [] },
      include: ['src'],
    },
    'src/index.js': "export * from './cart.js';\nexport * from './price.js';\n",
    'src/price.js': `/** @param {number} cents */
export function formatPrice(cents) {
  const rest = cents % 100;
  return '$' + Math.floor(cents / 100) + '.' + rest;
}
`,
    'src/cart.js': `/** @param {{ cents: number, count: number }[]} items */
export function subtotal(items) {
  let sum = 0;
  for (const item of items) sum += item.cents * item.count;
  return sum;
}

/** @param {number} cents */
export function shipping(cents) {
  return cents > 5000 ? 0 : 499;
}
`,
    'test/price.test.js': testFile("import { formatPrice } from '../src/price.js';", DOLLARS_TEST, LARGE_TEST),
    'test/cart.test.js': testFile(
      "import { shipping, subtotal } from '../src/index.js';",
      testCase('adds up the items', 'assert.equal(subtotal([{ cents: 250, count: 2 }]), 500);'),
      testCase('charges for a small order', 'assert.equal(shipping(1000), 499);'),
      testCase('ships a large order for free', 'assert.equal(shipping(9000), 0);'),
    ),
  },
};

/** The tests reach a package through the link that npm makes for a workspace. */
export const WORKSPACE = {
  files: {
    'package.json': replace('"scripts"', '"workspaces": ["packages/*"],\n  "scripts"'),
    'packages/tax/package.json': { name: '@shop/tax', version: '1.0.0', type: 'module', main: 'index.js' },
    'packages/tax/index.js': 'export const tax = (cents) => Math.floor(cents / 10);\n',
    'test/tax.test.js': testFile(
      "import { tax } from '@shop/tax';",
      testCase('is a tenth', 'assert.equal(tax(1000), 100);'),
    ),
  },
  prepare: 'mkdir -p node_modules/@shop && ln -s ../../packages/tax node_modules/@shop/tax',
};

/** The price tests cannot load without a file that git ignores. */
export const IGNORED_ENV = {
  files: {
    '.env': 'SHOP_REGION=us\n',
    'settings.js': `import { readFileSync } from 'node:fs';

export const region = readFileSync(new URL('.env', import.meta.url), 'utf8').trim().split('=')[1];
`,
    'test/price.test.js': testFile(
      "import { region } from '../settings.js';\nimport { formatPrice } from '../src/price.js';",
      testCase('runs in the US', "assert.equal(region, 'us');"),
      DOLLARS_TEST,
    ),
  },
};

export const ROOT_TEST = {
  files: {
    'test.js': testFile("import { formatPrice } from './src/index.js';", DOLLARS_TEST, LARGE_TEST),
    'test/price.test.js': replace(`${DOLLARS_TEST}\n\n`, ''),
  },
};

export const OLD_FAILURE = {
  isOldFailure: true,
  files: {
    'test/cart.test.js': append(testCase('ships an empty order for free', 'assert.equal(shipping(0), 0);')),
  },
};
