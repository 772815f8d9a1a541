import { expect, test } from 'vitest';
import { parseClaudeArguments } from '../../../supervisor/claude/cli/arguments.js';
import { subcommandOf, whyUngated } from '../../../supervisor/claude/cli/subcommands.js';

const parse = (typed: string) => parseClaudeArguments(typed.split(' '));

test.each([
  ['sync', 'sync'],
  ['--verbose mcp list', 'mcp'],
  ['--dangerously-skip-permissions daemon status', 'daemon'],
  ['--model opus sync', undefined],
  ['--dangerously-skip-permissions stop', undefined],
  ['--advisor update', undefined],
  ['config', undefined],
])('the subcommand of "%s" is %s', (typed, name) => {
  expect(subcommandOf(parse(typed))).toBe(name);
});

test.each([
  ['remote-control', true],
  ['bridge --name x', true],
  ['self-hosted-runner', true],
  ['respawn --all', true],
  ['daemon run', true],
  ['attach abc', true],
  ['remote-control --help', false],
  ['self-hosted-runner decode-token x', false],
  ['daemon status', false],
  ['project purge', false],
])('"%s" warns that the gates are off: %s', (typed, warns) => {
  expect(whyUngated(parse(typed), true) !== undefined).toBe(warns);
});
