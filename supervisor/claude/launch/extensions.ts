import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment } from '../../../state/project/project.js';
import type { HookPort } from '../../platform/sockets/hook-port.js';
import decide from './slash-commands/decide.md';
import learn from './slash-commands/learn.md';
import morning from './slash-commands/morning.md';
import plan from './slash-commands/plan.md';
import retrospective from './slash-commands/retrospective.md';
import review from './slash-commands/review.md';
import sessionEnd from './slash-commands/session-end.md';
import start from './slash-commands/start.md';

/** A check has a time limit of its own. */
const TOOL_TIMEOUT_MS = 86_400_000;

const COMMANDS = {
  everywhere: { morning, 'session-end': sessionEnd },
  workflow: { start, plan, review, decide, learn, retrospective },
};

/** Hands claude wogi's slash commands, through a plugin in the launch's folder. */
export function commandFlags(runDir: string, hasWorkflow: boolean): string[] {
  const plugin = join(runDir, 'wogi');
  for (const folder of ['.claude-plugin', 'commands']) mkdirSync(join(plugin, folder), { recursive: true });
  writeFileSync(join(plugin, '.claude-plugin/plugin.json'), '{"name":"wogi"}');
  for (const [name, text] of Object.entries({ ...COMMANDS.everywhere, ...(hasWorkflow && COMMANDS.workflow) }))
    writeFileSync(join(plugin, `commands/${name}.md`), text);
  return ['--plugin-dir', plugin];
}

/** Hands claude wogi's tools. */
export function toolFlags(runDir: string, { url, token }: HookPort): string[] {
  const config = join(runDir, 'mcp.json');
  const server = {
    type: 'http',
    url: `${url}/mcp`,
    headers: { Authorization: `Bearer ${token}` },
    alwaysLoad: true,
    timeout: TOOL_TIMEOUT_MS,
  };
  writeFileSync(config, JSON.stringify({ mcpServers: { wogi: server } }), { mode: 0o600 });
  return ['--mcp-config', config];
}

/** A proxy would take claude's connection to the tools, although not its hooks. */
export function bypassProxy(env: Environment): Environment {
  if (!Object.keys(env).some((name) => /^(https?|all)_proxy$/i.test(name))) return {};
  const hosts = [env.no_proxy ?? env.NO_PROXY, '127.0.0.1'].filter(Boolean).join(',');
  return { NO_PROXY: hosts, no_proxy: hosts };
}
