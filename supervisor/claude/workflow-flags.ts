import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment } from '../../state/project/locate.js';
import startCommand from '../prompts/wogi-start.md';
import type { HookPort } from '../sockets/hook-port.js';

/** A check has a time limit of its own. */
const TOOL_TIMEOUT_MS = 86_400_000;

/** Hands claude wogi's tools and commands, through files in the launch's folder. */
export function workflowFlags(runDir: string, { url, token }: HookPort): string[] {
  const [config, plugin] = [join(runDir, 'mcp.json'), join(runDir, 'wogi')];
  const server = {
    type: 'http',
    url: `${url}/mcp`,
    headers: { Authorization: `Bearer ${token}` },
    alwaysLoad: true,
    timeout: TOOL_TIMEOUT_MS,
  };
  writeFileSync(config, JSON.stringify({ mcpServers: { wogi: server } }), { mode: 0o600 });
  for (const folder of ['.claude-plugin', 'commands']) mkdirSync(join(plugin, folder), { recursive: true });
  writeFileSync(join(plugin, '.claude-plugin/plugin.json'), '{"name":"wogi"}');
  writeFileSync(join(plugin, 'commands/start.md'), startCommand);
  return ['--mcp-config', config, '--plugin-dir', plugin];
}

/** A proxy would take claude's connection to the tools, although not its hooks. */
export function bypassProxy(env: Environment): Environment {
  if (!Object.keys(env).some((name) => /^(https?|all)_proxy$/i.test(name))) return {};
  const hosts = [env.no_proxy ?? env.NO_PROXY, '127.0.0.1'].filter(Boolean).join(',');
  return { NO_PROXY: hosts, no_proxy: hosts };
}
