import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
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

/** wogi's slash commands, as the files of a plugin. */
export function slashCommands(hasWorkflow: boolean): Record<string, string> {
  const commands = Object.entries({ ...COMMANDS.everywhere, ...(hasWorkflow && COMMANDS.workflow) });
  return Object.fromEntries(commands.map(([name, text]) => [`commands/${name}.md`, text]));
}

/** Hands claude a plugin with these files, if there are any. */
export function pluginFlags(runDir: string, files: Record<string, string>): string[] {
  if (Object.keys(files).length === 0) return [];

  const plugin = join(runDir, 'wogi');
  for (const [name, text] of Object.entries({ ...files, '.claude-plugin/plugin.json': '{"name":"wogi"}' })) {
    mkdirSync(dirname(join(plugin, name)), { recursive: true });
    writeFileSync(join(plugin, name), text, { mode: 0o600 });
  }
  return ['--plugin-dir', plugin];
}

export const toolsUrl = ({ url }: HookPort): string => `${url}/mcp`;

/** Hands claude wogi's tools. */
export function toolFlags(runDir: string, port: HookPort): string[] {
  const config = join(runDir, 'mcp.json');
  const server = {
    type: 'http',
    url: toolsUrl(port),
    headers: { Authorization: `Bearer ${port.token}` },
    alwaysLoad: true,
    timeout: TOOL_TIMEOUT_MS,
  };
  writeFileSync(config, JSON.stringify({ mcpServers: { wogi: server } }), { mode: 0o600 });
  return ['--mcp-config', config];
}
