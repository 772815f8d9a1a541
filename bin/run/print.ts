import { createInterface } from 'node:readline';
import irreversible from '../../gates/safety/irreversible.js';
import { attempt } from '../../state/errors.js';
import { field } from '../../state/files/fields.js';
import { workflowOffIn } from '../../state/session/workflow-off.js';
import { oneLine } from '../../state/text/printable.js';
import { maskSecrets } from '../../state/text/secrets.js';
import { flagValue, operands } from '../../supervisor/claude/cli/arguments.js';
import {
  commandOf,
  type LaunchRequest,
  prepareLaunch,
  retryUnderPolicy,
} from '../../supervisor/claude/launch/launch.js';
import { loadSettings } from '../../supervisor/platform/load-settings.js';
import { Supervisor } from '../../supervisor/server/session/supervisor.js';
import { startChild } from './child.js';

/** `claude -p` with the gates on. Standard output and the exit code are claude's; wogi's warnings and verdicts go to standard error. */
export async function runPrint(request: LaunchRequest): Promise<number> {
  const launch = await prepareLaunch(request);
  const settings = await loadSettings(launch.project);
  const takesMessages = flagValue(request.args, '--input-format') === 'stream-json';
  const { child, exited } = startChild(
    launch.claude,
    commandOf(launch).argv,
    launch.childEnv,
    takesMessages ? 'pipe' : 'inherit',
  );
  if (child.pid === undefined) return exited;

  const supervisor = await Supervisor.create(launch, settings);
  const { bus } = supervisor.parts;
  supervisor.guardian.guard(child.pid);
  supervisor.noteClaude(child.pid);

  const say = (text: string): void => void process.stderr.write(`wogi: ${oneLine(text)}\n`);
  const warn = (cause: string): void => say(`GATES OFF: ${cause}`);
  for (const warning of supervisor.snapshot().warnings) say(warning);
  bus.subscribe((event) => {
    if (event.type === 'gates-off') warn(event.cause);
    const workflowOff = workflowOffIn(event);
    if (workflowOff) say(workflowOff);
    // Nothing else tells a script's owner that this gate let a call through.
    if (event.type === 'verdict' && event.verdict.gate === irreversible.id && event.verdict.decision === 'warn')
      say(`the irreversible gate only warns: ${maskSecrets(event.verdict.reason)}`);
    if (event.type === 'turn-verdict') process.stderr.write(`wogi: ${event.text}\n`);
  });
  if (child.stdin) {
    // Read on the way through, to tell the caller's messages from those that the model sends itself.
    createInterface({ input: process.stdin }).on('line', (line) => supervisor.submitted(textOfMessage(line)));
    process.stdin.pipe(child.stdin.on('error', () => {}));
  } else {
    supervisor.expectPrompt();
  }
  await supervisor.start();
  const exitCode = await exited;
  if (bus.state.conditions.git) say(bus.state.conditions.git);

  const isSlashCommand = operands(request.args)[0]?.startsWith('/');
  if (exitCode === 0 && bus.state.gates === 'pending' && !isSlashCommand)
    warn(
      'no hook reached wogi during this run. Claude ignores a --settings that has a wrong key; "wogi doctor" looks for other causes.',
    );
  await supervisor.stop(exitCode);

  const retry = await retryUnderPolicy(launch, exitCode, bus.state);
  return retry ? runPrint(retry) : exitCode;
}

function textOfMessage(line: string): string {
  const content = field(
    field(
      attempt(() => JSON.parse(line)),
      'message',
    ),
    'content',
  );
  const parts = Array.isArray(content) ? content.map((part) => field(part, 'text')) : [content];
  return parts.filter((part) => typeof part === 'string').join('\n');
}
