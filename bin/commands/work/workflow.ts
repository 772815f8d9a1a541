import { messageOf, UserError } from '../../../state/errors.js';
import { columns } from '../../../state/text/columns.js';
import { type Definition, ownWorkflows, readDefinition, workflowNames } from '../../../state/workflow/definitions.js';
import { valueIn } from '../../../state/workflow/phases.js';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import { settlementSchema } from '../../../supervisor/protocol/decisions.js';
import { waitingFor } from '../../../supervisor/tasks/approvals/waiting.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { requirePerson, sendSettlement } from '../sessions.js';

export async function run({ project, operands: [verb = 'list', subject] }: CommandInput): Promise<CommandResult> {
  const settings = await loadSettings(project);
  if (verb === 'show') {
    const { source, ...definition } = readDefinition(project, subject ?? settings.defaultWorkflow.name);
    const rows = definition.phases.map(({ id, levels, forbids, needs }) => [
      id,
      levels.join(' '),
      forbids.join(', '),
      needs.join(', '),
    ]);
    return { data: definition, text: source?.trimEnd() ?? columns([['Phase', 'Levels', 'Forbids', 'Needs'], ...rows]) };
  }
  if (verb === 'list' || verb === 'check') {
    const own = ownWorkflows(project);
    const names = subject
      ? [subject.replace(/^.*\/|\.ya?ml$/g, '')]
      : [...new Set([...workflowNames(project), settings.defaultWorkflow.name])];
    const unset = ({ phases }: Definition): string[] =>
      phases
        .flatMap(({ needs }) => needs.filter((need) => need.startsWith('check:')).map(valueIn))
        .filter((name) => !settings.scripts[name]);
    const data = names.map((name) => {
      const known = { name, isOwn: own.includes(name), isDefault: name === settings.defaultWorkflow.name };
      try {
        const definition = readDefinition(project, name);
        return { ...known, description: definition.description, unsetScripts: unset(definition), problem: undefined };
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        return { ...known, description: '', unsetScripts: [], problem: messageOf(error) };
      }
    });
    const rows = data.map(({ name, isDefault, description, problem, unsetScripts }) => [
      `${name}${isDefault ? ' *' : ''}`,
      problem ??
        (verb === 'list'
          ? description
          : ['ok', ...unsetScripts.map((script) => `it needs scripts.${script} in the config`)].join('; ')),
    ]);
    return { data, text: columns(rows), exitCode: verb === 'check' && data.some(({ problem }) => problem) ? 2 : 0 };
  }
  await requirePerson(project);
  const [failed, ...others] = waitingFor(project, settings).filter(
    ({ id, kind }) => kind === 'failure' && id === (subject ?? id),
  );
  if (!failed) throw new UserError(`No step of ${subject ?? 'any task'} has failed.`, 1);
  if (others.length > 0) throw new UserError(`Name the task: ${[failed, ...others].map(({ id }) => id).join(', ')}.`);
  const { id, kind, version } = failed;
  const message = await sendSettlement(project, settings, settlementSchema.parse({ id, kind, version, action: verb }));
  return { data: { id: failed.id, message }, text: message };
}
