import { existsSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import { isWithin } from '../../../state/files/paths.js';
import { shellQuote } from '../../../state/text/phrases.js';
import { bodyOf } from './scripts.js';
import { wordsOf } from './words.js';

interface Runner {
  /** The command, up to its arguments. */
  name: RegExp;
  /** The arguments that run only these files, or undefined if they cannot be run by themselves. */
  select(files: string[]): string[] | undefined;
  /** What makes it go on after a failure. */
  keepGoing?: string;
}

const only =
  (pattern: RegExp) =>
  (files: string[]): string[] =>
    files.filter((file) => pattern.test(file));
const JS_TEST =
  /[._-](test|spec)\.[cm]?[jt]sx?$|(^|\/)(tests?|__tests__)\/[^/_][^/]*\.[cm]?[jt]sx?$|(^|\/)test\.[cm]?[jt]s$/;
const PYTHON_TEST = /(^|\/)test[^/]*\.py$|_test\.py$/;

const RUNNERS: Runner[] = [
  {
    name: /^(\S+ ){0,2}(vitest( run)?|jest|mocha|ava)(?= |$)|^(node|tsx) (\S+ )*?--test(?= |$)|^(bun|deno) test(?= |$)/,
    select: only(JS_TEST),
  },
  {
    name: /^(\S+ ){0,4}(\S*\/)?pytest(?= |$)/,
    select: only(PYTHON_TEST),
    keepGoing: '--continue-on-collection-errors --maxfail=0',
  },
  { name: /^(\S+ ){0,2}\S*python[\d.]* -m unittest(?= -[vq]$|$)/, select: only(PYTHON_TEST) },
  {
    name: /^go test(?= |$)/,
    select: (files) => [...new Set(only(/_test\.go$/)(files).map((file) => `./${dirname(file)}`))],
  },
  { name: /^cargo test(?= |$)/, select: cargoTargets, keepGoing: '--no-fail-fast' },
];

const OTHER_RUNNERS =
  /\b(unittest|rspec|phpunit|ctest|tox|(mvn|mvnw|gradle|gradlew|dotnet|mix|make|just|npm|pnpm|yarn|rails|artisan)( run)? test)\b/;

export const runsTests = (command: string): boolean =>
  OTHER_RUNNERS.test(command) || RUNNERS.some(({ name }) => name.test(command.replace(/^(\w+=\S* +)+/, '')));

/** The test command, cut down to these test files. Undefined where the runner does not allow that. */
export function narrowed(command: string, files: string[], root: string): string | undefined {
  const call = callOf(command, root);
  const selection = call?.runner.select(files);
  if (!call || !selection || selection.length === 0) return undefined;

  // Paths that the command has already would be run as well. Only a command's own can be taken out, and not a script's.
  const isPath = (word: string): boolean =>
    !word.startsWith('-') && (/\*|\.\.\.$/.test(word) || existsSync(join(root, word)));
  const paths = call.args.filter(
    (word, index) => isPath(word) && !/^-(-(?!test$|run$)[\w-]+|[crp])$/.test(call.args[index - 1] ?? ''),
  );
  if (paths.length === 0) return withArguments(command, call, selection.map(shellQuote).join(' '));

  const folders = paths.map((path) => normalize(path.replace(/\*.*|\.\.\.$/, '')).replace(/\/$/, ''));
  const isCovered = (file: string): boolean => folders.some((folder) => folder === '.' || isWithin(file, folder));
  if (call.isScript || !selection.every(isCovered)) return undefined;
  const kept = command.split(' ').filter((word) => !paths.includes(word.replace(/^['"]|['"]$/g, '')));
  return [...kept, ...selection.map(shellQuote)].join(' ');
}

/** The command in a form that does not stop at the first failure, if its runner has one. */
export function thorough(command: string, root: string): string | undefined {
  const call = callOf(command, root);
  const flags = call?.runner.keepGoing;
  return call && flags && !command.includes(flags) ? withArguments(command, call, flags) : undefined;
}

interface Call {
  runner: Runner;
  args: string[];
  isScript: boolean;
}

/** Arguments that are given to a script reach its last step. */
function callOf(command: string, root: string): Call | undefined {
  const body = bodyOf(command, root);
  const words = wordsOf(body?.split('&&').at(-1) ?? command);
  const line = words?.join(' ') ?? '';
  const runner = RUNNERS.find(({ name }) => name.test(line));
  if (!words || !runner || words.includes('--')) return undefined;

  const nameLength = runner.name.exec(line)?.[0].split(' ').length;
  return { runner, args: words.slice(nameLength), isScript: body !== undefined };
}

const withArguments = (command: string, { isScript }: Call, args: string): string =>
  `${command}${isScript && command.startsWith('npm') ? ' --' : ''} ${args}`;

/** Only for a package at the root. Which target holds an inline test or a doctest cannot be told from the path. */
function cargoTargets(files: string[]): string[] | undefined {
  const targets = files.map((file) => /^tests\/([\w-]+)\.rs$/.exec(file)?.[1]);
  return targets.every(Boolean) ? targets.map((name) => `--test=${name}`) : undefined;
}
