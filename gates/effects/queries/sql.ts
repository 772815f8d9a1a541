import { isKnown } from '../shell/words.js';
import { BEFORE_BRACKET, PRAGMAS_WITH_SUBJECT, PRAGMAS_WITHOUT_VALUE } from './sql-names.js';

/** A comment, or something quoted, in the forms that all dialects end at the same place. */
const COMMENT_OR_QUOTED = /--(?:[ \t][^\r\n]*|$)|'[^'\\]*'|"[^"\\]*"|`[\w ]+`|\[[\w ]*\]/gm;

/**
 * What is left of the other forms, any of which could hide a statement. sqlite3 also ends a statement at a line that
 * holds `go` or `/`.
 */
const AMBIGUOUS = /['"`[\\$#\r]|--|\/\*|^[ \t]*(\.|\/|go\b)/im;

const EXPLAIN = /^explain (query plan |\( [\w ,]* \) |analyze |verbose |format = \w+ )*/;
const READS = /^(\( )*(select|with|values|table|show|describe|desc) /;
const SETS_UP = /^(begin|commit|rollback|use \w+)?$/;
/** These can follow a reading first word, as in `WITH … DELETE` and `SELECT … INTO`. */
const WRITES = /\b(insert|update|delete|merge|into|replace(?! \())\b/;

/** Whether every statement only reads, in SQLite, PostgreSQL and MySQL alike. */
export function sqlOnlyReads(sql: string): boolean {
  const code = sql.replace(COMMENT_OR_QUOTED, (text) => (text.startsWith('--') ? ' ' : ' _quoted '));
  return isKnown(sql) && !AMBIGUOUS.test(code) && code.toLowerCase().split(';').every(statementOnlyReads);
}

function statementOnlyReads(text: string): boolean {
  const spaced = text.match(/[\w.\u0080-\ufffe]+|\S/g)?.join(' ') ?? '';
  const statement = spaced.replace(EXPLAIN, '');
  if (SETS_UP.test(statement)) return true;
  if (statement.startsWith('pragma ')) return pragmaOnlyReads(statement);
  return READS.test(statement) && !WRITES.test(statement) && callsOnlyKnownFunctions(statement.split(' '));
}

/** `PRAGMA user_version(2)` sets it, just as `= 2` does. */
function pragmaOnlyReads(statement: string): boolean {
  const [, name = '', subject] = /^pragma (?:\w+\.)?(\w+)( \( \w+ \))?$/.exec(statement) ?? [];
  return PRAGMAS_WITH_SUBJECT.has(name) || (subject === undefined && PRAGMAS_WITHOUT_VALUE.has(name));
}

/** A function can do anything: `writefile`, `setval`, or one of the project's own. */
function callsOnlyKnownFunctions(tokens: string[]): boolean {
  const called = tokens.filter((token, index) => tokens[index + 1] === '(' && /^[\w.\u0080-\ufffe]/.test(token));
  return called.every((name) => BEFORE_BRACKET.has(name));
}
