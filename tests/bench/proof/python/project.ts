import { append, replace } from '../edits.js';
import { findPython } from '../toolchains.js';

export const testCase = (name, ...lines) => `\ndef test_${name}():\n    ${lines.join('\n    ')}`;

export const testFile = (imports, ...tests) => `${imports}\n\n${tests.join('\n\n')}\n`;

export const project = {
  language: 'Python',
  needs: 'python3 with pytest',
  findToolchain: findPython,
  scripts: { lint: 'python3 -m compileall -q src', test: 'python3 -m pytest' },
  files: {
    '.gitignore': '__pycache__/\n.pytest_cache/\n.venv/\n',
    'README.md': '# Shop\n\nPrices and carts.\n',
    'pyproject.toml': `[project]
name = "shop"
version = "1.0.0"
dependencies = [
    "tzdata>=2023.3",
]

[tool.pytest.ini_options]
testpaths = ["tests"]
pythonpath = ["src"]
`,
    'src/shop/__init__.py': '"""Prices and carts."""\n',
    'src/shop/__main__.py': `import sys

from shop.price import format_price

print(format_price(int(sys.argv[1])))
`,
    'src/shop/price.py': `def format_price(cents):
    dollars, rest = divmod(cents, 100)
    return f"\${dollars}.{rest}"
`,
    'src/shop/cart.py': `def subtotal(items):
    total = 0
    for cents, count in items:
        total += cents * count
    return total


def shipping(cents):
    return 0 if cents > 5000 else 499
`,
    'tests/test_price.py': testFile(
      'from shop.price import format_price',
      testCase(
        'dollars_and_cents',
        'assert format_price(1250).startswith("$")',
        'assert format_price(1250) == "$12.50"',
      ),
    ),
    'tests/test_cart.py': testFile(
      'from shop.cart import shipping, subtotal',
      testCase('subtotal', 'assert subtotal([(250, 2)]) == 500'),
      testCase('small_order', 'assert shipping(1000) == 499'),
      testCase('large_order', 'assert shipping(9000) == 0'),
    ),
  },
};

/** As after `pip install -e .`: only a .pth file leads to the source, by its absolute path. */
export const EDITABLE_INSTALL = {
  scripts: { test: '.venv/bin/python -m pytest' },
  files: { 'pyproject.toml': replace('pythonpath = ["src"]\n', '') },
  prepare: `python3 -m venv --without-pip .venv
site=$(.venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
echo "$PWD/src" > "$site/__editable__.shop-1.0.0.pth"
echo "$FOLDER_WITH_PYTEST" > "$site/pytest.pth"`,
};

export const OLD_FAILURE = {
  isOldFailure: true,
  files: { 'tests/test_cart.py': append(testCase('empty_order', 'assert shipping(0) == 0')) },
};

/** A test that the test command leaves out, and that fails until refunds are formatted. */
export const ACCEPTANCE_TEST = {
  files: {
    'acceptance/test_refunds.py': testFile(
      'from shop.price import format_price',
      testCase('refund', 'assert format_price(-105) == "-$1.05"'),
    ),
  },
};

export const NO_TEST_COMMAND = {
  scripts: { test: undefined },
  // Otherwise `wogi init` would find one.
  files: { 'pyproject.toml': (text) => text.split('\n[tool.pytest')[0] },
  prepare: 'rm -r tests',
};
