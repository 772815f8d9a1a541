import { entryFor } from '../programs/table.js';
import type { Invocation } from '../shell/invocation.js';
import { containers } from './containers.js';
import { databases } from './databases.js';
import { forges } from './forges.js';
import { httpClients } from './http-clients.js';
import { localTools } from './local-tools.js';
import { packageManagers } from './package-managers.js';
import { asksAboutItself } from './versions.js';

const TABLE = new Map([...containers, ...databases, ...forges, ...httpClients, ...localTools, ...packageManagers]);

/** Variables that give a program options which its arguments do not show. */
const OPTION_VARIABLES = new Map([
  ['curl', 'CURL_HOME'],
  ['wget', 'WGETRC'],
  ['psql', 'PSQLRC'],
  ['go', 'GOFLAGS'],
  ['tar', 'TAR_OPTIONS'],
]);

/** Whether this is a use that only reads, of a program whose other uses may do anything. */
export function isQuery(word: string, call: Invocation): boolean {
  const variable = entryFor(word, OPTION_VARIABLES);
  if (variable && call.shell.variable(variable)) return false;
  return asksAboutItself(word, call.args) || (entryFor(word, TABLE)?.(call.args, call) ?? false);
}
