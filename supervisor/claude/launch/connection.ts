import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onPath } from '../../../state/project/programs.js';
import type { Environment } from '../../../state/project/project.js';
import { shellQuote } from '../../../state/text/phrases.js';
import type { HookPort } from '../../platform/sockets/hook-port.js';
import { bypassProxyInSettings } from '../settings/proxy.js';
import type { SetUp } from '../settings/restrictions.js';
import { takesHooksFromPluginsOnly, whyNoSideloading } from '../settings/restrictions.js';
import { whyPortIsClosed } from '../settings/sandbox.js';
import { pluginFlags, slashCommands, toolFlags } from './extensions.js';
import { hooksFor, withHooks } from './hook-settings.js';

export interface Connection {
  /** `print` adds nothing that would show in claude's output: no todo tools, and no SessionStart hook. */
  kind: 'interactive' | 'print' | 'headless';
  hooks: HookPort;
  /** A private folder for this launch's settings and socket. */
  runDir: string;
  hasWorkflow: boolean;
  /** Hook events besides those that a session needs. */
  extraEvents?: readonly string[];
}

/** Writes the files that connect claude to wogi, in the ways that its set-up allows. Returns the flags that name them. */
export function connectionFlags(connection: Connection, setUp: SetUp): string[] {
  const { kind, runDir, hasWorkflow, extraEvents } = connection;
  const address = { url: `${connection.hooks.url}/hook`, token: connection.hooks.token };
  const hooks = hooksFor({
    ...address,
    extraEvents,
    relay: writeRelay(runDir, address, setUp.env),
    relaysAll: whyPortIsClosed(setUp.layers) !== undefined,
    relaysStart: kind !== 'print',
    waitsForChecks: hasWorkflow && kind === 'print',
  });

  const isInPlugin = takesHooksFromPluginsOnly(setUp);
  const settings = withHooks(setUp.stack, {
    ...address,
    runDir,
    hooks: isInPlugin ? {} : hooks,
    allowsTools: hasWorkflow,
  });
  const proxySettings = hasWorkflow && bypassProxyInSettings(setUp.stack, setUp.env);
  // A file, so that the token is on no command line.
  const settingsFile = join(runDir, 'settings.json');
  writeFileSync(settingsFile, JSON.stringify({ ...settings, ...proxySettings }), { mode: 0o600 });

  const pluginFiles = {
    ...((hasWorkflow || kind === 'interactive') && slashCommands(hasWorkflow)),
    ...(isInPlugin && { 'hooks/hooks.json': JSON.stringify({ hooks }) }),
  };
  return [
    ...(hasWorkflow ? toolFlags(runDir, connection.hooks) : []),
    ...(whyNoSideloading(setUp) ? [] : pluginFlags(runDir, pluginFiles)),
    '--settings',
    settingsFile,
  ];
}

/** curl starts in a tenth of Node's time, and this runs while claude is starting too. Either fails unless wogi answers. */
function writeRelay(runDir: string, { url, token }: { url: string; token: string }, env: Environment): string {
  const curl = onPath('curl', env);
  const file = join(runDir, curl ? 'relay.curlrc' : 'relay.mjs');
  const source = curl
    ? `url = "${url}"\nheader = "Authorization: Bearer ${token}"\nnoproxy = "*"\nsilent\nshow-error\nfail\ndata-binary = "@-"\n`
    : `import { request } from 'node:http';
const options = { method: 'POST', agent: false, headers: { authorization: 'Bearer ${token}' } };
process.stdin.pipe(request('${url}', options, (reply) => (reply.statusCode === 200 ? reply.pipe(process.stdout) : process.exit(1))));\n`;
  writeFileSync(file, source, { mode: 0o600 });
  return (curl ? [curl, '-q', '-K', file] : [process.execPath, file]).map(shellQuote).join(' ');
}
