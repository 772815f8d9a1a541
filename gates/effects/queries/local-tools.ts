import {
  always,
  type Harmless,
  onlyWith,
  parseHarmless,
  type Query,
  queries,
  subcommands,
  unless,
  verbs,
  withoutArguments,
} from './query.js';

/** For a program that only reads in the modes that these options select. */
const inMode =
  (modes: string, { flags = '', valued }: Harmless = {}, until: 'end' | 'operand' = 'end'): Query =>
  (args) =>
    parseHarmless(args, { flags: `${modes} ${flags}`, valued }, until)?.has(modes) ?? false;

const listsArchive = inMode('-t --list', { flags: '-v --verbose -z --gzip -j -J --zstd', valued: '-f --file' });

/** Tools that look at files, or at this machine. */
export const localTools = queries({
  [`tokei eza exa lsd zipinfo bzcat xzcat md5 b2sum sha224sum sha384sum nm readelf objdump otool
    netstat pstree pidof lscpu lsblk lsb_release sw_vers vm_stat vmstat getent host who`]: always,
  'fd fdfind': unless('-x --exec -X --exec-batch', '-e --extension -t --type -E --exclude -d --max-depth'),
  scc: unless('-o --output --format-multi'),
  cloc: onlyWith({
    flags: '--by-file --quiet --json --csv --md',
    valued: '--exclude-dir --exclude-ext --exclude-lang --include-ext --include-lang',
  }),

  // The dash before tar's first options may be left out.
  tar([first = '', ...rest], call) {
    const options = /^[tvzjJf]+$/.test(first) ? `-${first}` : first;
    return options.startsWith('-') && listsArchive([options, ...rest], call);
  },
  // After the archive, unzip takes an option for the name of a member.
  unzip: inMode('-l -p -t -v -Z', { flags: '-q -1' }, 'operand'),
  'gzip gunzip bzip2 xz': inMode('-c --stdout -l --list -t --test', { flags: '-d --decompress -v' }),

  ss: unless('-K --kill -D --diag'),
  ip: subcommands(
    { 'a addr address r route link': (args) => /^(show|list|get)$/.test(args[0] ?? 'show') },
    { flags: '-4 -6' },
  ),
  ifconfig: withoutArguments,
  systemctl: subcommands(
    { 'status show cat is-active is-enabled is-failed list-units list-unit-files list-timers': always },
    { flags: '--user --no-pager' },
  ),
  journalctl: onlyWith({
    flags: '--user --no-pager -f --follow -e -x -r --reverse -b -k',
    valued: '-u --unit -n --lines -S --since -U --until -p --priority -o --output -g --grep',
  }),

  // Those of git's commands that are otherwise unknown.
  git: subcommands(
    {
      submodule: (args, call) => args.length === 0 || verbs('status summary')(args, call),
      'symbolic-ref': (args) => parseHarmless(args, { flags: '--short -q --quiet' })?.operands.length === 1,
      apply: inMode('--check --stat --numstat --summary', { flags: '-v --verbose -R --reverse', valued: '-p' }),
      fsck: unless('--lost-found'),
      'sparse-checkout': verbs('list'),
      'check-mailmap check-ref-format verify-pack': always,
    },
    { flags: '--no-pager', valued: '-C' },
  ),
});
