import { CODE_CHECKS } from '../../../state/config/check-config.js';
import type { Event } from '../../../state/session/events.js';
import type { Completion } from '../../../state/tasks/completion.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { clip, list } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import type { CheckResult } from '../../verify/checks/evidence.js';
import { holdsUp } from '../../verify/checks/outcome.js';

/** What wogi tells the person, in one line, when a turn has ended. */
export type TurnVerdict = Omit<Extract<Event, { type: 'turn-verdict' }>, 'type'>;

type Check = Completion['proof']['checks'][number];

const REASON_LENGTH = 160;

const sentence = (text: string): string => `${clip(oneLine(text).replace(/[.\s]+$/, ''), REASON_LENGTH)}.`;

function line(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

/** Only what was really run is named. */
function describePasses(checks: readonly Check[]): string {
  const own = checks.filter(({ name }) => CODE_CHECKS.includes(name));
  const passed = own.filter(({ state }) => state === 'passed').map(({ name }) => name);
  const tolerated = own.filter(({ state }) => state === 'warning').map(({ name, detail }) => `${name}: ${detail}`);
  return line(passed.length > 0 && `Passed: ${list(passed)}.`, ...tolerated.map(sentence));
}

/** `howToDecide` names the key or the command. */
export function completedVerdict(completion: Completion, howToDecide: string): TurnVerdict {
  const { taskId, outcome, proof, unverified, flags } = completion;
  const passes = describePasses(proof.checks);
  const flagged = flags.length > 0 && sentence(`It ${list(flags, 3)}`);

  if (outcome === 'unverified') {
    const reason = sentence(list(unverified, 2));
    return { taskId, state: 'unverified', text: line('Not verified.', reason, passes, flagged, howToDecide) };
  }
  const done = outcome === 'proved' ? sentence(`Done, and proved by ${list(proof.shownBy ?? [], 1)}`) : 'Done.';
  return { taskId, state: 'done', text: line(done, passes || 'No check had to run.', flagged) };
}

export function unfinishedVerdict(taskId: string, checks: CheckResult[], staysOpen: string | undefined): TurnVerdict {
  const failed = checks.filter(({ state }) => state === 'failed');
  const [missing] = checks.filter(holdsUp);

  if (failed.length > 0)
    return { taskId, state: 'failing', text: line('Not done.', ...failed.slice(0, 2).map(describeFailure)) };
  if (missing && !staysOpen) return openVerdict(taskId, `It still needs this of claude: ${missing.detail}`);
  return { taskId, state: 'open', text: line(openVerdict(taskId, staysOpen ?? '').text, describePasses(checks)) };
}

export const openVerdict = (taskId: string, reason: string): TurnVerdict => ({
  taskId,
  state: 'open',
  text: `Not done yet. ${sentence(reason)}`,
});

export const unchangedVerdict = ({ id, progress }: TaskState): TurnVerdict => ({
  taskId: id,
  state: 'unchanged',
  text: progress.followUp
    ? 'The files are as they were when this was last done.'
    : 'The files are as they were before.',
});

export const checkingVerdict = (taskId: string): TurnVerdict => ({
  taskId,
  state: 'checking',
  text: 'Not checked yet. The checks go on in the background.',
});

function describeFailure({ name, command, failures = [], detail = '' }: CheckResult): string {
  if (!command) return sentence(detail.split('\n')[0]?.replace(/:$/, '') || `${name} fails`);
  return sentence(`\`${command}\` fails${failures.length > 0 ? `: ${list(failures, 2)}` : ''}`);
}
