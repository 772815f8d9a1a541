import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type ClaudeSettings, MANAGED_FOLDER } from '../../../state/config/claude-settings.js';
import { attempt } from '../../../state/errors.js';
import { asList, asRecord, field } from '../../../state/files/fields.js';
import { visibleIn } from '../../../state/files/folders.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { type Argument, flagValue, toWords } from '../cli/arguments.js';
import { controlAnswer, controlRequest, STREAM_FLAGS } from '../cli/stream-protocol.js';

/** The managed settings that change how wogi has to start claude. */
const KEYS_THAT_MATTER =
  /disableSideloadFlags|disableAllHooks|allowManaged|strictPluginOnly|(allowed|denied)McpServers|allowedHttpHookUrls|sandbox|mcp__/;

const MAC_PREFERENCES = '/Library/Managed Preferences';
const MAC_PLIST = 'com.anthropic.claudecode.plist';
const PATIENCE_MS = 15_000;

interface Asking {
  claude: string;
  args: readonly Argument[];
  env: Environment;
}

/** Asking claude costs a start of its own, so it is done only where one of a policy's sources has a key that matters. */
export function mayHavePolicy(project: Project, { args, env }: Asking, folder = MANAGED_FOLDER): boolean {
  const dropIns = join(folder, 'managed-settings.d');
  const sources = [
    join(folder, 'managed-settings.json'),
    ...visibleIn(dropIns).map((name) => join(dropIns, name)),
    join(MAC_PREFERENCES, MAC_PLIST),
    join(MAC_PREFERENCES, env.USER ?? '', MAC_PLIST),
    // Claude's copy of what its server last sent.
    join(project.claudeHome, 'remote-settings.json'),
  ];
  // The keys of a binary plist are plain text too.
  const texts = sources.map((path) => attempt(() => readFileSync(path, 'latin1')));
  return [...texts, flagValue(args, '--managed-settings')].some((text) => KEYS_THAT_MATTER.test(text ?? ''));
}

/**
 * The managed settings in force. They can come from files, a device profile and a server, and only claude knows which of
 * those wins. It is sent no prompt, and loads no hook or server of the person's. Undefined if it does not say.
 */
export async function askPolicy({ claude, args, env }: Asking): Promise<ClaudeSettings | undefined> {
  const passedOn = toWords(args.filter(({ flag }) => flag === '--managed-settings'));
  const output = await new Promise<string>((resolve) => {
    const child = execFile(
      claude,
      [...STREAM_FLAGS, '--safe-mode', '--no-session-persistence', '--setting-sources', 'user', ...passedOn],
      { cwd: tmpdir(), env, timeout: PATIENCE_MS, maxBuffer: 2 ** 26 },
      (_error, stdout) => resolve(stdout),
    );
    child.stdin?.on('error', () => {}).end(controlRequest('get_settings'));
  });

  const sources = field(output.split('\n').map(controlAnswer).find(Boolean), 'sources');
  if (!sources) return undefined;
  const managed = asList(sources).find((each) => field(each, 'source') === 'policySettings');
  return asRecord(field(managed, 'settings'));
}

/** Where this file exists, claude takes no other MCP server, and refuses the flags that would name any. */
export const hasManagedMcp = (folder = MANAGED_FOLDER): boolean => existsSync(join(folder, 'managed-mcp.json'));
