import { expect, test } from 'vitest';
import { CLAUDE_SYNTAX, FLAG_KINDS, kindOf } from '../../supervisor/claude/cli/arguments.js';
import { probeFlag } from '../../supervisor/claude/cli/flag-probe.js';
import { CLAUDE_VERSIONS } from '../../supervisor/claude/cli/locate.js';
import { CLAUDE } from '../support/repo.js';
import { sandbox } from '../support/test-sandbox.js';

const MAIN_USAGE = 'Usage: claude [options] [command] [prompt]';

function kindShownBy(value: string | undefined): string {
  if (!value) return 'takesNothing';
  if (value.startsWith('[')) return 'mayTakeValue';
  return value.includes('...') ? 'takesValues' : 'takesValue';
}

test('the pinned version, its flags and its subcommands are the ones that wogi knows', async () => {
  const box = sandbox();
  expect((await box.run(CLAUDE, ['--version'])).stdout).toContain(
    process.env.WOGI_TEST_CLAUDE ? 'Claude Code' : CLAUDE_VERSIONS.tested,
  );

  const [options, commands] = (await box.run(CLAUDE, ['--help'])).stdout.split('\nCommands:\n');
  for (const [, names, value] of options.matchAll(/^ {2}(-[\w, -]+?)(?: ([<[]\S+))?(?: {2}|$)/gm))
    for (const name of names.split(', ')) expect([name, kindOf(name)]).toEqual([name, kindShownBy(value)]);

  const listed = commands.match(/(?<=^ {2})[\w|-]+/gm).flatMap((names) => names.split('|'));
  expect(listed.filter((name) => !CLAUDE_SYNTAX.subcommands.has(name))).toEqual([]);
});

test('its complaints tell what a flag takes, for those that its help leaves out too', async () => {
  const box = sandbox();
  const { stdout: help } = await box.run(CLAUDE, ['--help']);
  const known = FLAG_KINDS.flatMap((kind) => [...CLAUDE_SYNTAX[kind]]);
  const hidden = known.filter((flag) => kindOf(flag) !== 'takesNothing' && !help.includes(` ${flag} `));

  for (const flag of ['--verbose', ...hidden.filter((flag) => flag.startsWith('--'))])
    expect.soft([flag, await probeFlag(CLAUDE, flag, box.env)]).toEqual([flag, kindOf(flag)]);
});

test('no subcommand is a prompt to it, and some are after a flag', async () => {
  const box = sandbox();
  const isPrompt = async (...args: string[]) =>
    (await box.run(CLAUDE, [...args, '--help'])).stdout.includes(MAIN_USAGE);

  for (const name of CLAUDE_SYNTAX.subcommands) {
    const onlyAsFirstWord = CLAUDE_SYNTAX.onlyAsFirstWord.has(name);
    expect.soft([name, await isPrompt('--verbose', name)]).toEqual([name, onlyAsFirstWord]);
    if (onlyAsFirstWord) expect.soft([name, await isPrompt(name)]).toEqual([name, false]);
  }
});
