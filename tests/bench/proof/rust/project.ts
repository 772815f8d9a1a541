import { replace } from '../edits.js';
import { findRust } from '../toolchains.js';

export const testCase = (name, assertion) => `#[test]\nfn ${name}() {\n    ${assertion};\n}`;

const indent = (text) => text.replace(/^(?=.)/gm, '    ');

export const testModule = (test) => `#[cfg(test)]\nmod tests {\n    use super::*;\n\n${indent(test)}\n}\n`;

export const addInlineTest = (test) => replace('use super::*;\n', `use super::*;\n\n${indent(test)}\n`);

export const project = {
  language: 'Rust',
  needs: 'cargo with clippy',
  findToolchain: findRust,
  scripts: { lint: 'cargo clippy -- -D warnings', test: 'cargo test' },
  // A project that is being worked on has a lock file and has been built.
  prepare: 'cargo test --no-run',
  files: {
    '.gitignore': '/target\n',
    'README.md': '# Shop\n\nPrices and carts.\n',
    'Cargo.toml': '[package]\nname = "shop"\nversion = "1.0.0"\nedition = "2021"\n',
    'src/lib.rs': 'pub mod cart;\npub mod price;\n',
    'src/price.rs': `/// Formats an amount for a receipt.
///
/// \`\`\`
/// assert_eq!(shop::price::format_price(1250), "$12.50");
/// \`\`\`
pub fn format_price(cents: u32) -> String {
    format!("\${}.{}", cents / 100, cents % 100)
}

${testModule(testCase('starts_with_the_dollars', 'assert!(format_price(99999).starts_with("$999."))'))}`,
    'src/cart.rs': `pub fn subtotal(items: &[(u32, u32)]) -> u32 {
    let mut total = 0;
    for (cents, count) in items {
        total += cents * count;
    }
    total
}

pub fn shipping(cents: u32) -> u32 {
    if cents > 5000 {
        0
    } else {
        499
    }
}

${testModule(testCase('charges_for_a_small_order', 'assert_eq!(shipping(1000), 499)'))}`,
    'tests/checkout.rs': `use shop::cart::{shipping, subtotal};

${testCase('ships_a_large_order_for_free', 'assert_eq!(shipping(subtotal(&[(4500, 2)])), 0)')}
`,
  },
};

export const OLD_FAILURE = {
  isOldFailure: true,
  files: { 'tests/legacy.rs': `${testCase('ships_nothing_for_free', 'assert_eq!(shop::cart::shipping(0), 0)')}\n` },
};
