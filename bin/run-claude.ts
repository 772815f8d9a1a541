import { isatty } from 'node:tty';
import { CONSENTS, type Consent } from '../state/config/consents.js';
import { messageOf, UserError } from '../state/errors.js';
import { spelling } from '../state/files/fields.js';
import { CLAUDE_SYNTAX, flagValue, hasFlag, operands, toWords } from '../supervisor/claude/cli/arguments.js';
import { findClaude } from '../supervisor/claude/cli/locate.js';
import { subcommandOf, whyUngated } from '../supervisor/claude/cli/subcommands.js';
import type { LoadLazy } from './lazy.js';
import { startInteractive } from './run/interactive.js';
import { splitArguments } from './run/split-arguments.js';
import { mainHelp } from './usage/help.js';

/** Runs claude in the way that its arguments call for. */
export async function runClaude(argv: string[], loadLazy: LoadLazy): Promise<number> {
  const { env } = process;
  const { own, args } = await splitArguments(argv, env);
  const accept = own.filter(({ flag }) => flag === '--accept').flatMap(({ values: [list] }) => parseConsents(list));
  const bare = async (): Promise<number> => {
    const claude = findClaude(env);
    return (await import('./run/child.js')).startChild(claude, toWords(args), env, 'inherit').exited;
  };
  const workers = hasFlag(own, '--workers') ? (flagValue(own, '--workers') ?? '') : undefined;
  if (workers !== undefined && !/^([1-9]|[12]\d|3[0-2])$/.test(workers))
    throw new UserError(`--workers takes a number from 1 to 32, not "${workers}".`);
  const isPrint = hasFlag(args, '-p', '--print');
  const isHeadless = hasFlag(own, '--headless');
  if (!isPrint && !isHeadless && subcommandOf(args)) {
    const warning = whyUngated(args, isatty(1));
    if (warning) process.stderr.write(`wogi: GATES OFF: ${warning}\n`);
    const [name, session] = operands(args);
    return session && (name === 'stop' || name === 'kill')
      ? loadLazy().stopSession(findClaude(env), session, bare)
      : bare();
  }
  if (hasFlag(args, '-h', '--help', '-v', '--version')) {
    process.stdout.write(hasFlag(args, '-h', '--help') ? `${mainHelp()}\n` : `wogi ${WOGI_VERSION}\n`);
    return bare().catch((error) => {
      // wogi's own help or version has been printed, so a missing claude is no failure.
      process.stderr.write(`wogi: ${messageOf(error)}\n`);
      return 0;
    });
  }
  const leaving = args.find(({ flag = '' }) => CLAUDE_SYNTAX.leavesWogi.has(flag));
  if (leaving && isHeadless)
    throw new UserError(
      `Headless mode does not run with the gates off.\n${leaving.flag} starts a session outside wogi.`,
    );
  if (leaving) {
    process.stderr.write(`wogi: GATES OFF: ${leaving.flag} starts a session outside wogi.\n`);
    return bare();
  }
  const request = {
    claude: findClaude(env),
    args,
    cwd: process.cwd(),
    env,
    restarts: !hasFlag(own, '--no-wogi-restart'),
    workers: Number(workers) || undefined,
  };
  if (isHeadless) return loadLazy().runHeadless({ ...request, kind: 'headless' }, hasFlag(own, '--json'));
  if (isPrint && workers) throw new UserError('--workers does not go with -p.\nUse --headless.');
  if (isPrint) return loadLazy().runPrint({ ...request, kind: 'print' });
  const started = await startInteractive({ ...request, kind: 'interactive' }, hasFlag(own, '--plain'));
  return loadLazy().attach(started, { accept });
}

function parseConsents(list = ''): Consent[] {
  return list.split(',').map((name) => {
    const consent = spelling(CONSENTS, name);
    if (consent) return consent;
    throw new UserError(
      `--accept ${name ? `does not know "${name}"` : 'needs a value'}.\nIt takes any of ${CONSENTS.join(', ')}, separated by commas.`,
    );
  });
}
