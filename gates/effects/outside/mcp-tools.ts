import type { Act } from '../effect.js';
import { destroyingSqlVerb } from './statements.js';
import { DATABASE, DEPLOYS, MERGES, type Outcome, RESOURCE } from './table.js';

const BY_NAME: [RegExp, Outcome][] = [
  [
    /(^|_)(delete|drop|destroy)_(\w+_)?(repo|repository|database|collection|table|bucket|cluster|volume|secret)$/,
    RESOURCE,
  ],
  [/^merge_(pull|merge)_request$/, MERGES],
  [/^deploy(_|$)/, DEPLOYS],
];

/** An MCP tool is taken at its name's word, and its SQL is read. `name` is without the server's. */
export function actsOfMcpTool(name: string, input: Record<string, unknown>): Act[] {
  const plainName = name.replaceAll('-', '_').toLowerCase();
  const sql = input.sql ?? (/sql|query/.test(plainName) && input.query);
  const byStatement = typeof sql === 'string' && destroyingSqlVerb(sql) ? DATABASE : undefined;
  const outcome = BY_NAME.find(([pattern]) => pattern.test(plainName))?.[1] ?? byStatement;
  return outcome ? [{ ...outcome, verb: name, runs: [] }] : [];
}
