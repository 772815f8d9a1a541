import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { locateProject } from '../../../state/project/locate.js';
import { parseClaudeArguments } from '../../../supervisor/claude/cli/arguments.js';
import { findClaude, pinnedClaude } from '../../../supervisor/claude/cli/locate.js';
import {
  makeScratch,
  scratchEnvironment,
  skipOnboarding,
  writeFiles,
} from '../../../supervisor/claude/offline/scratch.js';
import { startScriptedModel } from '../../../supervisor/claude/offline/scripted-model.js';
import type { Client } from '../../../supervisor/protocol/client.js';
import { TaskStore } from '../../../supervisor/tasks/task-store.js';
import type { Host } from '../../../tui/host/host.js';
import { attach } from '../../run/attach.js';
import { requireTerminal, startInteractive } from '../../run/interactive.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { TOUR_CHECK, TOUR_FILES, TOUR_PROMPT, tourScript } from './tour.js';

const PATIENCE_MS = 15_000;
const FALLBACK = 'The model in this tour is a script, and it has ended. Quit, and run `wogi` in a project of your own.';

export async function run({ packageRoot }: CommandInput): Promise<CommandResult> {
  requireTerminal();
  const claude = pinnedClaude(packageRoot) ?? findClaude(process.env);
  const scratch = makeScratch('shop');
  process.once('exit', () => rmSync(scratch.root, { recursive: true, force: true, maxRetries: 3 }));
  skipOnboarding(scratch);
  writeFiles(scratch.project, TOUR_FILES);
  let awaitGrant = async (): Promise<void> => {};
  const model = await startScriptedModel(
    tourScript(scratch.project, () => awaitGrant()),
    FALLBACK,
  );
  const args = parseClaudeArguments([
    '--permission-mode',
    'acceptEdits',
    '--allowedTools',
    'Bash(rm notes.txt)',
    `Bash(${TOUR_CHECK})`,
    '--',
    TOUR_PROMPT,
  ]);
  const env = scratchEnvironment(scratch, model.url, process.env);
  await new TaskStore(locateProject(scratch.project, env)).apply({ type: 'consent', commands: [TOUR_CHECK] });
  const exitCode = await attach(
    await startInteractive({ claude, args, cwd: scratch.project, env, kind: 'interactive', restarts: true }, false),
    {
      accept: [],
      exitText: 'That was the tour; its scratch project is gone. Type "wogi" wherever you would type "claude".\r\n',
      onStart(client, host) {
        awaitGrant = () => untilGranted(client, host);
      },
    },
  );
  return { data: { exitCode }, text: '', exitCode };
}

/** Waits for the person's grant. If they only watch, the keys are pressed for them. */
async function untilGranted(client: Client, host: Host): Promise<void> {
  let lastKeyAt = performance.now();
  const notice = (data: Buffer | string): void => {
    if (!/^\x1b\[(<|[IO]$)/.test(String(data))) lastKeyAt = performance.now();
  };
  const isGranted = (): boolean => client.snapshot().state.permission.grants.length > 0;
  host.input.on('data', notice);
  while (!isGranted() && performance.now() - lastKeyAt < PATIENCE_MS) await sleep(100);
  host.input.off('data', notice);
  // Help first, so that F2 opens its overlay whichever one is up.
  for (const [keys, pause] of [
    ['\x1bOP\x1bOQ', 3000],
    ['\r', 500],
  ] as const) {
    if (isGranted()) return;
    host.input.emit('data', Buffer.from(keys));
    await sleep(pause);
  }
}
