import { join } from 'node:path';
import { ancestors } from '../../../state/files/paths.js';
import { parseOptions } from '../programs/options.js';
import type { Invocation } from '../shell/invocation.js';
import {
  always,
  onlyWith,
  parseHarmless,
  type Query,
  queries,
  subcommands,
  unless,
  verbs,
  withoutArguments,
  withTwoDashes,
} from './query.js';

const npmQuery = unless('--cache --logs-dir');
const settings = verbs('get list ls');

/** npm mends with the operand `fix`, and pnpm with options. */
const audit: Query = (args) =>
  parseHarmless(args, {
    flags: '--json --production --prod -P --dev -D --all --recursive --workspaces',
    valued: '--audit-level --level --severity --omit --groups -w --workspace',
  })?.operands.length === 0;

const yarn = subcommands({
  'list info why outdated': always,
  audit,
  config: verbs('get list'),
  workspaces: verbs('list info'),
  npm: subcommands({ info: always, audit }),
});

const pip = subcommands({
  'list show freeze check inspect': unless('--log --log-file --local-log --cache-dir --python'),
  index: verbs('versions'),
  config: verbs('get list'),
});

/** Resolving the dependencies writes the lock file, if that is missing or out of date. */
const keepsLock =
  (flags: string): Query =>
  (args, call) =>
    parseOptions(args).has(flags) && unless('--config --lockfile-path -Z')(args, call);

const goQuery =
  (writing: string): Query =>
  (args, call) =>
    unless(writing)(withTwoDashes(args), call);

const pythonModule = subcommands({
  pip: (args, call) => args.join(' ') === '--version' || pip(args, call),
  'json.tool'(args) {
    const options = parseHarmless(args, {
      flags: '--sort-keys --no-ensure-ascii --json-lines --compact --tab --no-indent',
      valued: '--indent',
    });
    // A second operand is written.
    return options !== undefined && options.operands.length < 2;
  },
});

export const packageManagers = queries({
  npm: subcommands(
    {
      'ls list ll la view v info show outdated why explain query search root prefix whoami': npmQuery,
      'run run-script version': withoutArguments,
      'config pkg dist-tag': settings,
      audit,
    },
    { flags: '-g --global -s --silent --json --workspaces', valued: '--prefix -w --workspace' },
  ),
  pnpm: subcommands(
    { 'ls list ll view info outdated why root': npmQuery, run: withoutArguments, config: settings, audit },
    { flags: '-g --global -r --recursive -w --workspace-root', valued: '-C --dir -F --filter' },
  ),
  // yarn runs the script of that name for a word that its version does not know.
  yarn: (args, call) => yarn(args, call) && !mayNameScript(args[0] ?? '', call),
  bun: subcommands({ pm: verbs('ls') }),

  pip,
  'python pypy': ([flag, ...args], call) => flag === '-m' && pythonModule(args, call),
  uv: subcommands({ pip: verbs('list show freeze tree check'), tree: keepsLock('--locked --frozen') }),
  'conda mamba': subcommands({ 'info list': always, env: verbs('list') }),

  cargo: subcommands({
    tree: keepsLock('--locked --frozen'),
    metadata: keepsLock('--locked --frozen --no-deps'),
    'search locate-project': always,
    'clippy fmt': (args) => args.join(' ') === '--version',
  }),
  rustup: subcommands({ 'toolchain target component': verbs('list') }),
  go: subcommands({
    list: goQuery('--mod --modfile --toolexec --export --compiled --pkgdir'),
    env: goQuery('--w --u'),
    doc: goQuery('--http'),
    'version help': always,
  }),

  gem: verbs('list info contents which'),
  brew: verbs('list ls info deps'),
  apt: verbs('list show search policy'),
  'apt-cache': verbs('show search policy depends'),
  dpkg: onlyWith({ flags: '-l --list -L --listfiles -s --status -S --search --print-architecture' }),
});

function mayNameScript(word: string, { cwd, shell }: Invocation): boolean {
  if (cwd === undefined) return true;
  const entry = new RegExp(`"${word}"\\s*:\\s*"`);
  return ancestors(cwd).some((folder) => entry.test(shell.disk.text(join(folder, 'package.json')) ?? ''));
}
