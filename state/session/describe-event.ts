import { headline } from '../autonomy/summary.js';
import { describeMode } from '../project/mode.js';
import { describeScope } from '../review/grants.js';
import { clockTime, count, dollars, duration, list } from '../text/phrases.js';
import { describeJump, describeRestart } from './describe-run.js';
import type { StampedEvent, Verdict } from './events.js';
import { todoCount } from './session-state.js';

export const DECISION_WORDS: Record<Verdict['decision'], string> = { deny: 'blocked', ask: 'asked', warn: 'warned' };

/** One line for a person, or undefined for an event that only keeps the panes current. */
export function describeEvent(event: StampedEvent): string | undefined {
  const words = wordsFor(event);
  return words && event.worker ? `[${event.worker}] ${words}` : words;
}

function wordsFor(event: StampedEvent): string | undefined {
  switch (event.type) {
    case 'session-started':
      return `wogi started in ${event.cwd}`;
    case 'session-ended':
      return `wogi ended with exit code ${event.exitCode}`;
    case 'settings':
      return [`mode: ${describeMode(event.mode)}`, ...event.weakened.map(({ gate, mode }) => `${gate}: ${mode}`)].join(
        '; ',
      );
    case 'conversation':
      return `conversation ${event.id} (${event.source})`;
    case 'prompt':
      return `${event.typed ? 'prompt' : 'prompt (not typed)'}: ${event.text}`;
    case 'tool-started':
      return `${event.agent ? 'subagent: ' : ''}${event.tool} ${event.target}`;
    case 'todos':
      return `${event.agent ? "a subagent's todos" : 'todos'}: ${todoCount(event.todos)}`;
    case 'phase':
      return `${event.task ?? 'no task'}: ${event.phase}`;
    case 'proof':
      return `${event.passed ? 'passed' : 'failed'}: ${event.command}`;
    case 'clock-jumped':
      return describeJump(event.ms);
    case 'note':
      return `${event.kind}: ${event.text}`;
    case 'waiting':
      return `waits for you: ${event.title}`;
    case 'verdict': {
      const { gate, decision, target, reason } = event.verdict;
      return `${DECISION_WORDS[decision]} by ${gate}: ${target}: ${reason}`;
    }
    case 'grant': {
      const { grant, liftsPin, at } = event;
      const extras = [liftsPin && 'lifts the pin', grant.reason].filter(Boolean).map((extra) => `; ${extra}`);
      return `granted by ${grant.by}: defer ${describeScope(grant)}, for ${duration(grant.until - at)}${extras.join('')}`;
    }
    case 'pin':
      return `pinned by ${event.pin.by}: no deferrals, for ${duration(event.pin.until - event.at)}`;
    case 'allow-once':
      return `allowed once: ${event.target}`;
    case 'gates-off':
      return `GATES OFF: ${event.cause}`;
    case 'gates-on':
      return 'the gates are on';
    case 'dialog-answered':
      return `dialog ${event.dialog}: answered "${event.answer}"`;
    case 'checkpoint':
      return `checkpoint ${event.id}: ${event.changes}`;
    case 'undo':
      return `undid ${event.undone}: ${count(event.files.length, 'file')} (${list(event.files)})`;
    case 'reply':
      return `claude: ${event.text}`;
    case 'restart':
      return `restart: ${describeRestart(event)}`;
    case 'handoff':
      return `handoff of ${count(event.characters, 'character')}: ${event.arrived ? 'arrived' : 'not seen, and sent again'}`;
    case 'run-started':
      return `run ${event.runId} started. Budgets: ${event.budgets}`;
    case 'run-paused':
      return `paused by ${event.by}`;
    case 'run-resumed':
      return `resumed by ${event.by}`;
    case 'run-waits':
      return `waiting out ${event.on} until ${clockTime(event.until)}`;
    case 'run-ended':
      return `run ${event.summary.runId} ended (${event.summary.endReason}): ${headline(event.summary)}`;
    case 'task-started':
      return `started ${event.taskId}: ${event.title}${event.model ? `, on ${event.model}` : ''}`;
    case 'task-completed':
      return [
        `${event.unverified.length > 0 ? 'implemented, unverified' : 'completed'} ${event.taskId}: ${event.title}`,
        ...(event.outcome && event.outcome !== 'unverified' ? [event.outcome] : []),
        ...(event.commit ? [`commit ${event.commit.slice(0, 8)}`] : []),
        ...(event.commitFault ? [`not committed: ${event.commitFault}`] : []),
        ...event.flags,
      ].join('; ');
    case 'turn-verdict':
      return `${event.taskId}: ${event.text}`;
    case 'task-skipped':
      return `skipped ${event.taskId}: ${event.reason}`;
    case 'question':
      return `question ${event.id}: ${event.text}`;
    case 'reviewer-started':
      return `${event.reviewer} started${event.model ? `, on ${event.model}` : ''}`;
    case 'reviewer-ended':
      return `${event.reviewer} ${event.fault ? `gave no verdict (${event.fault})` : 'answered'}, for ${dollars(event.costUsd)}`;
    case 'judgement':
      return `${event.reviewer} on ${event.taskId}: ${event.outcome}`;
    case 'plan-confirmed':
      return `the plan ${event.taskId} is confirmed`;
    case 'strike':
      return `strike for ${event.taskId}: ${list(event.checks)}`;
    case 'notice':
      return `${event.source}: ${event.text}`;
    case 'condition':
      return event.text && `${event.topic}: ${event.text}`;
    default:
      return undefined;
  }
}
