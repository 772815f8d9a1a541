import { UserError } from '../../../state/errors.js';
import { sameName } from '../../../state/files/fields.js';
import { describeFinding, type Finding } from '../../../state/review/findings.js';
import type { TriageChoice } from '../../../supervisor/protocol/decisions.js';
import { TRIAGES } from '../../../supervisor/protocol/decisions.js';
import { triage, untriaged } from '../../../supervisor/tasks/queue/triage.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { listFlag } from '../flags.js';
import { requireOwnProject, requirePerson } from '../sessions.js';

const HOW = 'Choose with "wogi triage all", "high" or "queue", or one by one with --fix, --queue and --defer.';

export async function run(input: CommandInput): Promise<CommandResult> {
  const { project } = input;
  const [preset] = input.operands;
  const findings = untriaged(project);
  const named = (['fix', 'queue', 'defer'] as const).flatMap((choice) =>
    listFlag(input, choice).map((id) => ({ id, choice })),
  );
  if (preset === undefined && named.length === 0)
    return {
      data: { findings },
      text: findings.length > 0 ? [...findings.map(describeFinding), HOW].join('\n') : 'No finding waits for triage.',
    };
  const usual = Object.entries(TRIAGES).find(([name]) => name === preset)?.[1];
  const unknown = named.find(({ id }) => !findings.some((finding) => sameName(finding.id, id)));
  if (unknown) throw new UserError(`${unknown.id} does not wait for triage. "wogi triage" lists what does.`);
  await requirePerson(project);
  requireOwnProject(project);
  const choose = (finding: Finding): TriageChoice | undefined =>
    named.find(({ id }) => sameName(id, finding.id))?.choice ?? usual?.(finding);
  const choices = findings.flatMap((finding) => {
    const choice = choose(finding);
    return choice ? { id: finding.id, issue: finding.issue, choice } : [];
  });
  const message = await triage(project, choices);
  return {
    data: { choices: Object.fromEntries(findings.map((finding) => [finding.id, choose(finding)])), message },
    text: message,
  };
}
