import { CODE_OPTIONS, inlineCodeOf } from '../programs/interpreters.js';
import { leadingArguments, tokensWith } from '../shell/inline-code.js';
import { type Invocation, programs } from '../shell/invocation.js';
import { COMPUTED } from '../shell/words.js';
import { destroyingSqlVerb, isTestDatabase } from './statements.js';
import { DATABASE, RESOURCE } from './table.js';

const OPENS = 'connect|Database(?:Sync)?';
const SENDS_SQL = 'execute(?:script)?|executeRaw(?:Unsafe)?|(?<!/[a-z]*\\.)exec|query|raw|prepare|text';
const EMPTIES = 'flush(?:all|db|All|Db)|drop_(?:all|database|collection)|dropDatabase|deleteMany|delete_many';
const DELETES =
  'delete_(?:bucket|objects?|table|secret|volume|snapshot|stack|db_instance|db_cluster)|terminate_instances';

const CALL = `\\b(?:(${OPENS})|(${SENDS_SQL})|(?<=\\.)(${EMPTIES})|(?<=\\.)(${DELETES}))\\(\\s*`;
const TOKEN = tokensWith(CALL);
const MAY_CALL = new RegExp(CALL);

const IN_MEMORY = /:memory:|sqlite:\/\/['"]|pglite|pg-mem|memory-?server|mock|fake|moto\b/i;
const IN_FILE = /sqlite|duckdb/i;

/** Interpreters, whose inline script may plainly destroy data through the client library of a database or a cloud. */
export const inlineClients = programs({
  'node nodejs bun tsx': (call) => noteClientCalls(call, inlineCodeOf(call, CODE_OPTIONS.node)),
  'python pypy': (call) => noteClientCalls(call, inlineCodeOf(call, CODE_OPTIONS.python)),
});

function noteClientCalls(call: Invocation, code = ''): void {
  if (!MAY_CALL.test(code) || IN_MEMORY.test(code)) return;
  const home = call.shell.variable('HOME') ?? COMPUTED;
  const databases: string[] = [];
  const statements: string[] = [];
  let emptying: string | undefined;

  for (const { 0: token, 1: opens, 2: sends, 3: empties, 4: deletes, index } of code.matchAll(TOKEN)) {
    const start = index + token.length;
    if (opens) databases.push(...leadingArguments(code.slice(start, start + 2000), code, home).slice(0, 1));
    if (sends) statements.push(...leadingArguments(code.slice(start, start + 2000), code, home).slice(0, 1));
    if (deletes) call.act({ ...RESOURCE, verb: deletes });
    emptying ??= empties;
  }

  const verb = emptying ?? destroyingSqlVerb(statements.join(';'));
  if (!verb || [...code.split(/["'\s]/), call.shell.variable('DATABASE_URL') ?? ''].some(isTestUrl)) return;
  // A file that the script does not spell out is most often a temporary one.
  const files = IN_FILE.test(code) ? databases.flatMap((word) => call.locate(word) ?? []) : [undefined];
  for (const file of files) call.act({ ...DATABASE, verb, file });
}

const isTestUrl = (word: string): boolean => /:\/\/|^(dbname|database)=/.test(word) && isTestDatabase(word);
