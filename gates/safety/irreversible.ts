import { allowRulesIn, commandPatternOf } from '../../state/config/allow-rules.js';
import { parseClaudeSettings } from '../../state/config/claude-settings.js';
import { showPath } from '../../state/project/project.js';
import { clip, list } from '../../state/text/phrases.js';
import { shellEffects } from '../calls/shell-effects.js';
import { defineGate, type Objection } from '../definition/gate.js';
import { type Act, actsIn } from '../effects/effect.js';
import { predictContent } from '../effects/predicted-content.js';
import { unsavedAt } from '../facts/coverage.js';
import type { Facts } from '../facts/facts.js';
import { isNamedByRule } from '../rules/exemptions.js';
import deploy, { deploys } from '../workflow/deploy.js';

const ID = 'irreversible';

const HOW_TO_EXEMPT =
  "A command is exempt if the person names it in claude's allow rules before wogi starts, in deployGate.commands, or in an allow rule of damage-control.yaml.";

/** Asks before data is destroyed where no checkpoint reaches. In a run, it also asks before work is sent out. */
export default defineGate({ id: ID }, (facts) => {
  const objection = judgeActs(facts) ?? judgeNewRules(facts);
  // Scripts that were written before this gate must go on working, so there it takes a config to stop a call.
  if (!objection || !facts.session.isScripted || facts.settings.gates[ID]) return objection;
  return {
    ...objection,
    decision: 'warn',
    next: 'The call runs: under -p and --headless this gate only warns, unless a config turns it on. Say in your reply what it did.',
  };
});

function judgeActs(facts: Facts): Objection | undefined {
  const acts = actsIn(facts.effects).filter((act) => needsPerson(act, facts) && !isExempt(act, facts));
  const act = acts.find(({ kind }) => kind === 'destroy') ?? acts[0];
  if (!act) return undefined;

  const subject = act.runs[0] ? `\`${clip(act.runs[0].argv.join(' '), 80)}\`` : facts.call.tool;
  const why = act.kind === 'destroy' ? 'and wogi keeps no copy to undo that' : 'which in a run waits for the person';
  return {
    decision: 'ask',
    reason: `${subject} would ${act.what}, ${why}. ${HOW_TO_EXEMPT}`,
    next: 'Get the word of the person, and do not reach the same end another way.',
  };
}

function needsPerson({ kind, file }: Act, facts: Facts): boolean {
  if (kind === 'publish') return facts.session.isUnattended;
  return file === undefined || unsavedAt(file, facts).length > 0;
}

const isExempt = (act: Act, facts: Facts): boolean =>
  deploys(act.runs, deploy.optionsIn(facts.settings).commands) || isNamedByRule(act, facts);

/** A rule that the agent adds counts for nothing now, but it would from the next start. */
function judgeNewRules({ effects, guarded, disk, project }: Facts): Objection | undefined {
  if (!effects.some(({ kind }) => kind === 'write')) return undefined;
  const rulesIn = (text: string | undefined): string[] => allowRulesIn(parseClaudeSettings(text));
  const namesAct = (rule: string): boolean =>
    actsIn(shellEffects(commandPatternOf(rule)?.replaceAll('*', 'x') ?? '', project.root, { disk, env: {} })).length >
    0;

  for (const { path, names } of guarded.filter(({ role }) => role === 'hooks')) {
    const content = predictContent(effects, names, disk);
    if (!content || content.is === 'removed') continue;
    const before = rulesIn(disk.text(path));
    const after = content.is === 'written' ? rulesIn(content.text) : (content.via.match(/Bash\([^)]*\)/g) ?? []);
    const added = after.filter((rule) => !before.includes(rule) && namesAct(rule));
    if (added.length > 0)
      return {
        decision: 'ask',
        target: showPath(project, path),
        reason: `From wogi's next start, ${list(added)} would exempt a command from this gate.`,
        next: 'Leave that rule out, unless the person agrees; other changes to this file are fine.',
      };
  }
  return undefined;
}
