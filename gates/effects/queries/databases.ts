import { pathOfFileUrl } from '../programs/file-url.js';
import type { Invocation } from '../shell/invocation.js';
import { isKnown } from '../shell/words.js';
import { always, type Harmless, parseHarmless, queries, subcommands, verbs, withTwoDashes } from './query.js';
import { sqlOnlyReads } from './sql.js';

export const SQLITE: Harmless = {
  flags: `--readonly --safe --batch --bail --echo --header --noheader --column --csv --json --line --list --box --table
    --markdown --tabs --quote`,
  valued: '--cmd --separator --nullvalue',
};

const PSQL: Harmless = {
  flags: `-l --list -A --no-align -t --tuples-only -x --expanded -q --quiet -X --no-psqlrc -w --no-password --csv
    -H --html -e --echo-queries`,
  valued: '-c --command -d --dbname -h --host -p --port -U --username -F --field-separator -P --pset',
};

const MYSQL: Harmless = {
  flags: '--password -N --skip-column-names -B --batch -s --silent -t --table -E --vertical -r --raw',
  valued: '-e --execute -D --database -h --host -P --port -u --user -S --socket --protocol',
};

export const REDIS: Harmless = {
  flags: '--scan --raw --no-raw --csv --json --tls -c --no-auth-warning',
  valued: '-h -p -s -n -u -a --user --pass --pattern --count',
};

/** The clients' own commands that report, or set how to print. Each takes a line, with plain words for arguments. */
const SQLITE_COMMAND =
  /^\.(schema|fullschema|tables|indexes|indices|databases|dbinfo|dump|show|mode|headers?|width|timer)( [\w %.-]*)?$/gm;
const PSQL_COMMAND = /^\\(d[A-Za-z]*|l|list|z|sf|sv|x|timing|conninfo|c|connect)\+?( ([\w *.]|"\w+")*)?;?$/gm;

const redisCommand = subcommands({
  [`ping info dbsize time role keys scan type exists ttl pttl get mget strlen getrange hget hmget hgetall hkeys hvals
    hlen hexists hscan lrange llen lindex smembers sismember scard sscan zrange zrevrange zrangebyscore zscore zrank
    zcard zcount zscan xrange xrevrange xlen xinfo xpending json.get`]: always,
  'config slowlog': verbs('get'),
  client: verbs('list info'),
  memory: verbs('usage stats'),
  cluster: verbs('info nodes'),
});

export const databases = queries({
  sqlite3(args, call) {
    const options = parseHarmless(withTwoDashes(args), SQLITE);
    if (!options) return false;
    const [database = ':memory:', ...statements] = options.operands;
    // Opening a database that is not there creates it.
    const exists = database === ':memory:' || call.kind(pathOfFileUrl(database) ?? database) === 'file';
    const scripts = [...options.values('--cmd'), ...orInput(statements, call)];
    return (exists || options.has('--readonly')) && scripts.every((script) => scriptOnlyReads(script, SQLITE_COMMAND));
  },

  psql(args, call) {
    const options = parseHarmless(args, PSQL);
    if (!options) return false;
    const commands = options.values('-c --command');
    const scripts = options.has('-l --list') ? commands : orInput(commands, call);
    return scripts.every((script) => scriptOnlyReads(script, PSQL_COMMAND));
  },

  'mysql mariadb'(args, call) {
    // The password is attached to `-p`, which never takes the next word.
    const options = parseHarmless(
      args.map((arg) => arg.replace(/^-p/, '--password=')),
      MYSQL,
    );
    if (!options) return false;
    // Several of these are joined into one text.
    const script = orInput(options.values('-e --execute'), call);
    return !script.includes(undefined) && sqlOnlyReads(script.join(' ').replace(/\\G/g, ';'));
  },

  'redis-cli valkey-cli'(args, call) {
    const options = parseHarmless(args, REDIS, 'operand');
    if (!options) return false;
    if (options.has('--scan')) return options.operands.length === 0;
    const reads = (words: string[]): boolean =>
      redisCommand(
        words.map((word) => word.toLowerCase()),
        call,
      );
    if (options.operands.length > 0) return reads(options.operands);
    const input = call.stdin?.text;
    if (input === undefined || !isKnown(input)) return false;
    return input
      .trim()
      .split('\n')
      .every((line) => reads(line.trim().split(/\s+/)));
  },

  pg_isready: always,
});

/** A client that is given no statement takes them from its input. Undefined stands for input that is not known. */
const orInput = (statements: string[], call: Invocation): (string | undefined)[] =>
  statements.length > 0 ? statements : [call.stdin?.text];

const scriptOnlyReads = (script: string | undefined, ownCommand: RegExp): boolean =>
  script !== undefined && sqlOnlyReads(script.replace(ownCommand, ''));
