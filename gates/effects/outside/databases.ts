import { pathOfFileUrl } from '../programs/file-url.js';
import { parseOptions } from '../programs/options.js';
import { REDIS, SQLITE } from '../queries/databases.js';
import { withTwoDashes } from '../queries/query.js';
import { byName, type Invocation, programs } from '../shell/invocation.js';
import { destroyingCallVerb, destroyingSqlVerb, isTestDatabase } from './statements.js';
import { DATABASE } from './table.js';

/** The variable by which each framework chooses its database. */
const CHOOSERS = byName({
  'rails rake': 'RAILS_ENV',
  mix: 'MIX_ENV',
  'artisan console': 'APP_ENV',
  'knex sequelize sequelize-cli ace': 'NODE_ENV',
  'prisma drizzle-kit diesel sqlx dbmate': 'DATABASE_URL',
});
/** A dump that destroys says so near its start. */
const MAX_SCRIPT = 200_000;

/** Whether a command works on the database of a test suite, which makes it again. */
export function isForTests({ name, args, shell }: Invocation): boolean {
  const chosen = shell.variable(CHOOSERS.get(name) ?? '') ?? '';
  if (/^test(ing)?$/.test(chosen) || isTestDatabase(chosen)) return true;
  if (/(^| )(\w+_ENV=|--env[= ])test(ing)?( |$)/.test(args.join(' '))) return true;
  const mayNameDatabase = (arg: string, index: number): boolean =>
    !/\s/.test(arg) && ![arg, args[index - 1] ?? ''].some((word) => /^(-[Uuhf]|--(user|host|file))/.test(word));
  return args.filter(mayNameDatabase).some(isTestDatabase);
}

/** All that a client may take for statements: each argument, its input, and a file that it is told to run. */
function scriptsOf(call: Invocation): string[] {
  const named = parseOptions(call.args, '-f --file').values('-f --file');
  const files = [call.stdin?.from, ...named.map((word) => call.locate(word))];
  return [
    ...call.args.map((arg) => arg.replace(/^(--[\w-]+=|-[ce])/, '')),
    call.stdin?.text ?? '',
    ...files.map((path) => (path && call.shell.disk.text(path)) ?? ''),
  ].map((script) => script.slice(0, MAX_SCRIPT));
}

function noteStatements(call: Invocation, verbIn: (script: string) => string | undefined, file?: string): void {
  const verb = scriptsOf(call).map(verbIn).find(Boolean);
  if (verb && !isForTests(call)) call.act({ ...DATABASE, verb, file });
}

/** Programs that take statements. Some have other uses too, which the table and the general rule judge. */
export const databaseClients = programs({
  [`psql pgcli mysql mariadb mycli sqlcmd sqlplus cockroach clickhouse clickhouse-client cqlsh cypher-shell snowsql usql
    bq turso wrangler prisma supabase heroku`]: (call) => noteStatements(call, destroyingSqlVerb),

  'mongosh mongo': (call) => noteStatements(call, destroyingCallVerb),

  'rails manage.py artisan'(call) {
    if (call.args.some((arg) => /^(runner|r|shell|dbshell|tinker)$/.test(arg)))
      noteStatements(call, (script) => destroyingCallVerb(script) ?? destroyingSqlVerb(script));
  },

  'sqlite3 sqlite duckdb litecli'(call) {
    const [database = ''] = parseOptions(withTwoDashes(call.args), `${SQLITE.valued} --c`).operands;
    if (database === '' || database.includes(':memory:')) return;
    const file = call.locate(pathOfFileUrl(database) ?? database);
    if (file) noteStatements(call, destroyingSqlVerb, file);
  },

  'redis-cli valkey-cli keydb-cli'(call) {
    const [command = call.stdin?.text ?? ''] = parseOptions(call.args, REDIS.valued, 'operand').operands;
    // Keys that come down a pipe are many.
    const verbs = call.shell.isPiped() ? /^\s*(flushall|flushdb|del|unlink)\b/im : /^\s*(flushall|flushdb)\b/im;
    const [, verb] = verbs.exec(command) ?? [];
    if (verb) call.act({ ...DATABASE, verb });
  },
});
