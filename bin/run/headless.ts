import { constants } from 'node:os';
import { savedHandoff } from '../../state/autonomy/stored.js';
import { describeSummary } from '../../state/autonomy/summary.js';
import { messageOf, UserError } from '../../state/errors.js';
import { showPath } from '../../state/project/project.js';
import { describeEvent } from '../../state/session/describe-event.js';
import type { StampedEvent } from '../../state/session/events.js';
import { TRANSIENT } from '../../state/session/events.js';
import { eventJson } from '../../state/session/journal.js';
import { clip, clockTime } from '../../state/text/phrases.js';
import { oneLine, printable } from '../../state/text/printable.js';
import { maskSecrets } from '../../state/text/secrets.js';
import { operands, parseClaudeArguments } from '../../supervisor/claude/cli/arguments.js';
import { STREAM_FLAGS } from '../../supervisor/claude/cli/stream-protocol.js';
import { type Launch, type LaunchRequest, prepareLaunch } from '../../supervisor/claude/launch/launch.js';
import { loadSettings } from '../../supervisor/platform/load-settings.js';
import { killStrays } from '../../supervisor/platform/processes.js';
import { Headless } from '../../supervisor/server/runners/headless.js';

/** Kubernetes and Docker kill outright after 30 and 10 seconds. */
const LAST_MOMENT_MS = 8000;
const SET_BY_HEADLESS = ['-p', '--print', '--input-format', '--output-format', '--no-session-persistence'];

/** `wogi --headless`: works the queue, and the prompt, with no terminal. */
export async function runHeadless(request: LaunchRequest, asJson: boolean): Promise<number> {
  const taken = request.args.find(({ flag = '' }) => SET_BY_HEADLESS.includes(flag));
  if (taken) throw new UserError(`${taken.flag} does not go with --headless.\nFor events as JSON, use --json.`);
  const prompt = operands(request.args).join(' ').trim() || undefined;
  const flags = request.args.filter(({ flag }) => flag !== undefined && flag !== '--');
  const launch = await prepareLaunch({ ...request, args: [...flags, ...parseClaudeArguments(STREAM_FLAGS)] });
  if (launch.gatesOff) throw new UserError(`Headless mode does not run with the gates off.\n${launch.gatesOff}`);
  if (launch.workflowOff)
    throw new UserError(`Headless mode does not run with the workflow off.\n${launch.workflowOff}`);
  const settings = await loadSettings(launch.project);
  if (settings.problems.length > 0) throw new UserError(settings.problems.join('\n'));
  if (!launch.hasWorkflow && !prompt && !savedHandoff.read(launch.project)?.todos.length)
    throw new UserError(
      'There is nothing to work on.\nGive a prompt, or queue tasks: "wogi init", then "wogi task add TITLE".',
    );
  const headless = await Headless.create(launch, settings, {
    onEvent(event) {
      const text = TRANSIENT.has(event.type) ? undefined : asJson ? eventJson(event) : readable(launch, event);
      if (text) process.stdout.write(`${text}\n`);
    },
  });

  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP'] as const) {
    process.on(signal, () => {
      const exitCode = 128 + constants.signals[signal];
      headless.stop(exitCode);
      setTimeout(async () => {
        await killStrays(launch.id).catch((error) => process.stderr.write(`wogi: ${messageOf(error)}\n`));
        process.exit(exitCode);
      }, LAST_MOMENT_MS);
    });
  }
  return headless.run(prompt);
}

function readable({ project }: Launch, event: StampedEvent): string | undefined {
  const words = describeEvent(event);
  const summary =
    event.type === 'run-ended'
      ? [
          '',
          ...describeSummary(event.summary),
          '',
          ...(event.path ? [`Saved as ${showPath(project, event.path)}`] : []),
        ]
      : [];
  return (
    words &&
    printable(maskSecrets([`${clockTime(event.at)} ${clip(oneLine(maskSecrets(words)), 400)}`, ...summary].join('\n')))
  );
}
