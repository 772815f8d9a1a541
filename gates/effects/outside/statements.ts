/** Comments and quoted values. A quoted name stays, since it may be a table's. */
const COMMENT_OR_VALUE = /--[ \t].*|\/\*[\s\S]*?\*\/|'(?:[^']|'')*'|\$(\w*)\$[\s\S]*?\$\1\$/g;

/** PostgreSQL runs the body of a `DO` at once, unlike that of a function. */
const DO_BLOCK = /\bdo\s+\$(\w*)\$([\s\S]*?)\$\1\$/gi;
const BLOCK_WORD = /\b(begin|then|else|loop)\b/gi;
const EXECUTE = /\bexecute\s+(?:format\(\s*)?'([^']*)'/gi;

/** Indexes, views and functions are left out: they hold no data of their own. */
const DESTROYS = [
  /^(drop) (?:table|database|schema|keyspace|collection|owned|user|role|tablespace)\b/,
  /^(truncate) (?!-)/,
  /^(?:with .*)?\b(delete) (?:\S+ )?from /,
  /^alter table .*\b(drop) (?!constraint|index|key|foreign|primary|default|not null|check|identity)/,
  /^(update) \S+ set (?!.*\bwhere\b)/,
  /^match .*\b(delete) /,
];
const SUBJECT = /^(?:drop \w+|truncate(?: table)?|delete from|alter table|update) (?:if exists )?([\w.]+)(?![\w.]| ?,)/;
const CREATES = /^create (?:temp\w* )?(?:table|database|schema) (?!if not exists)([\w.]+)/;

/** A database that a test suite makes again, by the usual naming. */
export const isTestDatabase = (name: string): boolean => /[\w][_-]test(ing)?(\.\w+|\?.*)?$|(^|\/)test_\w+$/i.test(name);

/** The verb of the first statement that destroys data which the script has not made itself, and does not roll back. */
export function destroyingSqlVerb(sql: string): string | undefined {
  const statements = sql
    .replace(DO_BLOCK, (_block, _tag, body: string) => body.replace(BLOCK_WORD, ';').replace(EXECUTE, ';$1;'))
    .replace(COMMENT_OR_VALUE, ' ')
    .replace(/^\s*[\\.][a-z].*/gm, ';')
    .replace(/["`]/g, '')
    .toLowerCase()
    .split(';')
    .map((statement) => statement.trim().replace(/\s+/g, ' '));
  const [begin, rollback] = [statements.indexOf('begin'), statements.lastIndexOf('rollback')];
  const isRolledBack = (index: number): boolean =>
    begin >= 0 && begin < index && index < rollback && !statements.includes('commit');

  const made = new Set<string>();
  for (const [index, statement] of statements.entries()) {
    const [, created] = CREATES.exec(statement) ?? [];
    if (created) made.add(created);

    const verb = DESTROYS.map((pattern) => pattern.exec(statement)?.[1]).find(Boolean);
    const [, subject = ''] = SUBJECT.exec(statement) ?? [];
    const isMadeAgain = made.has(subject) || (statement.startsWith('drop database') && isTestDatabase(subject));
    // MySQL commits a DROP or a TRUNCATE at once.
    if (verb && !isMadeAgain && !(/delete|update/.test(verb) && isRolledBack(index))) return verb;
  }
  return undefined;
}

/** The same for MongoDB's shell, and for the consoles of Rails, Django and Laravel. */
export const destroyingCallVerb = (code: string): string | undefined =>
  /(?:\.|::|->)(dropDatabase|drop(?=\(\))|deleteMany|remove(?=\(\s*\{)|(?:delete|destroy)_all|truncate|(?<=\.objects\..{0,200}\)\.)delete)\b/.exec(
    code,
  )?.[1];
