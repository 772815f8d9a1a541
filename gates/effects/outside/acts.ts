import type { Act } from '../effect.js';
import type { Invocation } from '../shell/invocation.js';
import { isKnown } from '../shell/words.js';
import { databaseClients, isForTests } from './databases.js';
import { byGeneralRule } from './general-rule.js';
import { inlineClients } from './inline-clients.js';
import { launchers, noteNamed } from './launchers.js';
import { otherMachines } from './other-machines.js';
import { hasOption, wordsOf } from './phrases.js';
import { requestSenders } from './requests.js';
import { DATABASE, DEPLOYS, entriesFor, isHarmlessUse } from './table.js';

const TRIES_ONLY = `--help -help --dry-run --dryrun --dry --what-if --pretend --preview-only --noop
  --generate-cli-skeleton`.split(/\s+/);

/** Other names of a program: its package's under `npx`, or one with a version or an ending. */
const ALIAS = /^(firebase|netlify|eas)-(?:tools|cli)$|^(python|pypy|php)[\d.]+$|^(kafka-.*)\.sh$/;

/** Notes what a command destroys or publishes outside this machine's files. It is known by name, wherever it lies. */
export function noteActs(word: string, call: Invocation): void {
  if (!isKnown(word)) return;
  const { args } = call;
  const name = call.name.replace(ALIAS, '$1$2$3');

  // The options of a command that runs elsewhere are for that command.
  otherMachines.get(name)?.(call);
  if (onlyTries(args) || isHarmlessUse(name, args)) return;
  for (const table of [launchers, databaseClients, inlineClients, requestSenders]) table.get(name)?.(call);
  if (word.includes('/') && name.includes('.')) noteNamed(call, name);

  const act = byTable(name, args) ?? byGeneralRule(word, name, args);
  if (act && !(act.what === DATABASE.what && isForTests(call))) call.act(act);
}

/** Before another word, `-h` names a host and `--version` a release. */
const onlyTries = (args: readonly string[]): boolean =>
  args[0] === 'help' ||
  /^(-h|--version|help)$/.test(args.at(-1) ?? '') ||
  TRIES_ONLY.some((option) => hasOption(args, option));

function byTable(name: string, args: readonly string[]): Omit<Act, 'runs'> | undefined {
  if (name === 'vercel' && wordsOf(args).every(({ mayBeValue }) => mayBeValue) && !args.includes('-v'))
    return { ...DEPLOYS, verb: name };

  for (const { outcome, phrases } of entriesFor(name)) {
    const verb = phrases.length === 0 ? name : phrases.map((fits) => fits(args)).find(Boolean);
    if (verb) return { ...outcome, verb };
  }
  return undefined;
}
