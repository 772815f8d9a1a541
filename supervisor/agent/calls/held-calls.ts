import { actsIn } from '../../../gates/effects/effect.js';
import type { Facts } from '../../../gates/facts/facts.js';
import { yesIn } from '../../../gates/prompts/yes.js';
import irreversible from '../../../gates/safety/irreversible.js';
import type { Verdict } from '../../../state/session/events.js';
import { readQuestions } from '../../../state/tasks/questions.js';
import { shortHash } from '../../../state/text/hash.js';
import { clip } from '../../../state/text/phrases.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import type { RunControl } from '../run-control.js';

const MAX_SHOWN = 300;

const DO_WITHOUT =
  'The person is away. Do without it, and do not reach the same end another way. If the work cannot go on without it, repeat the call exactly: they are then asked, and the work waits.';

/**
 * In a run, turns what the irreversible gate would ask into a queued question. The task waits and the run goes on with
 * others. A yes lets that task make that exact call.
 */
export class HeldCalls {
  private readonly refused = new Set<string>();

  constructor(private readonly run: Pick<RunControl, 'ask'>) {}

  /** The verdicts that stand. A call that another gate stops too is not put to the person. */
  async settle(verdicts: Verdict[], facts: Facts): Promise<Verdict[]> {
    const [held, ...others] = verdicts.filter(({ decision }) => decision !== 'warn');
    const isOwn = held?.gate === irreversible.id && others.length === 0 && actsIn(facts.effects).length > 0;
    if (!facts.session.isUnattended || !isOwn) return verdicts;

    const next = await this.wayForward(facts);
    const rest = verdicts.filter((verdict) => verdict !== held);
    return next === undefined ? rest : [...rest, { ...held, decision: 'deny', next }];
  }

  /** Undefined if the person has agreed. */
  private async wayForward(facts: Facts): Promise<string | undefined> {
    const task = facts.work?.task;
    // Only a task can be taken up again, so without one the question is a note for the person.
    const question = task
      ? `May the agent run ${nameOf(facts)}? wogi cannot undo it.`
      : `The agent was kept from running ${nameOf(facts)}, since wogi cannot undo it. Will you run it yourself?`;
    const asked =
      task &&
      readQuestions(facts.project).find(({ text, taskContext }) => text === question && taskContext === task.id);
    if (asked?.answered)
      return yesIn(asked.answer ?? '')
        ? undefined
        : `The person was asked, and did not say a plain yes. Do without it. They answered: ${asked.answer}`;

    // An agent can often do without a reset, and seldom without the release that it was told to make.
    // Only a task's checks can show that it has done without.
    const destroys = actsIn(facts.effects).some(({ kind }) => kind === 'destroy');
    if (task && destroys && !asked && !this.refused.has(question)) {
      this.refused.add(question);
      return DO_WITHOUT;
    }
    const told = (await this.run.ask(question, task ? ['Yes', 'No'] : [])) ?? 'Nobody is here to answer.';
    return task ? `${told} After a yes, repeat the call exactly.` : told;
  }
}

/** The call as the person sees it. Where part of it is left out, a hash tells it from others. */
function nameOf({ call: { tool, input } }: Facts): string {
  const whole = typeof input.command === 'string' ? input.command : `${tool} ${JSON.stringify(input)}`;
  const shown = maskSecrets(clip(whole.trim(), MAX_SHOWN));
  return shown === whole.trim() ? `\`${shown}\`` : `\`${shown}\` (call ${shortHash(whole)})`;
}
