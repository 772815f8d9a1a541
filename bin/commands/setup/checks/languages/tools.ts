import type { Step } from '../files/steps.js';
import type { CheckName } from './language.js';

const SETS_UP = /(^| )(install|add|require) | --version( |$)/;

const TOOLS: Record<CheckName, RegExp[]> = {
  lint: [
    /(^| )(eslint|oxlint|stylelint|standard|xo|prettier|biome (check|lint|ci)|(next|ng|deno|vue-cli-service) lint)( |$)/,
    /(^| )(ruff check|flake8|pylint|golangci-lint run|go vet|cargo clippy|rubocop|standardrb|phpcs|mix credo)( |$)/,
  ],
  typecheck: [/(^| )(tsc( .*)? --noEmit|vue-tsc|svelte-check|deno check|mypy|pyright|phpstan|psalm|cargo check)( |$)/],
  test: [
    /(^| )(jest|vitest|mocha|ava|tap|tape|uvu|jasmine|karma|pytest|unittest|tox|nox|rspec|phpunit|pest|ctest)( |$)/,
    /(^| )(deno|bun|go|cargo|dotnet|mix|swift|zig build|dart|flutter|ng|rails|rake|artisan|manage\.py) test( |$)/,
    /(^| )((react-scripts|playwright|craco) test|(node|tsx)( .*)? --test|cargo nextest)( |$)/,
  ],
  build: [/(^| )((next|vite|nest|ng|nuxt|astro|remix|react-scripts) build|tsc|tsup|webpack|rollup|esbuild)( |$)/],
};

const WORDS: Record<CheckName, RegExp> = {
  lint: /lint|check/i,
  typecheck: /type|tsc/i,
  test: /test|spec|verify/i,
  build: /build|compile|package|assemble/i,
};

/** Looser than `isToolFor`: `yarn test:unit` counts as a test, and `yarn install` does not. */
export const isPartOf = (check: CheckName, step: Step): boolean =>
  isToolFor(check, step) || (WORDS[check].test(step.line) && !SETS_UP.test(step.line));

/** Whether a step runs a tool that is known to make this check. */
export const isToolFor = (check: CheckName, { line }: Step): boolean =>
  !SETS_UP.test(line) && TOOLS[check].some((pattern) => pattern.test(line));
