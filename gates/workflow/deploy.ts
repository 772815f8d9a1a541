import { looseList, looseText } from '../../state/files/lenient.js';
import { list } from '../../state/text/phrases.js';
import { type Effect, ofKind } from '../effects/effect.js';
import { fromRoot } from '../work/criterion-command.js';
import { editsOf } from '../work/edits.js';
import { workflowGate } from '../work/workflow-gate.js';

export const deploys = (effects: readonly Effect[], prefixes: readonly string[]): boolean =>
  ofKind(effects, 'run').some(({ line }) =>
    prefixes.some((prefix) => `${line} `.startsWith(`${prefix.replace(/^\S*\//, '').replace(/\s+/g, ' ')} `)),
  );

/** A configured deploy command runs only on code that has passed its checks. */
export default workflowGate(
  { id: 'deploy', key: 'deployGate', options: { commands: looseList(looseText) } },
  (facts, work, { commands }) => {
    if (!deploys(facts.effects, commands)) return undefined;
    const unproved = work.unproved();
    if (editsOf(facts).length > 0)
      return {
        decision: 'deny',
        reason: 'This call changes the code that it deploys.',
        next: 'Make the change, run the checks, and deploy in a call of its own.',
      };
    const { lint, typecheck, test } = facts.settings.scripts;
    if (!lint && !typecheck && !test)
      return {
        decision: 'ask',
        reason: 'No check is configured, so nothing can prove this code.',
        next: 'Deploy only with the word of the person.',
      };
    if (unproved.length === 0) return undefined;
    return {
      decision: 'deny',
      reason: 'The code as it stands has no fresh proof.',
      next: `Run exactly ${list(unproved.map((command) => `\`${fromRoot(facts.project, command)}\``))}, each by itself, and deploy once they pass.`,
    };
  },
);
