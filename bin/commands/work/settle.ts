import { UserError } from '../../../state/errors.js';
import { sameName } from '../../../state/files/fields.js';
import { findTask, readAllTasks } from '../../../state/tasks/queue.js';
import { oneLine } from '../../../state/text/printable.js';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import { waitingFor } from '../../../supervisor/tasks/approvals/waiting.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { textFlag } from '../flags.js';
import { requirePerson, sendSettlement } from '../sessions.js';

/** `approve`, `reject` and `answer`.  */
export const settleCommand = (how: 'approve' | 'reject' | 'answer') => ({
  async run(input: CommandInput): Promise<CommandResult> {
    const { project, operands } = input;
    await requirePerson(project);
    const settings = await loadSettings(project);
    const all = waitingFor(project, settings).filter(({ actions }) => actions.includes(how));
    const named = all.find(({ id }) => sameName(id, operands[0] ?? ''));
    // A first word that is meant as an id must not become part of a reason, and settle something else.
    const isId = (word: string): boolean =>
      how === 'approve' ||
      /^(wf|q|p)-[\w.]+$/i.test(word) ||
      (how === 'reject' && readAllTasks(project).some(({ id }) => sameName(id, word)));
    if (!named && operands[0] !== undefined && isId(operands[0]))
      throw new UserError(`${operands[0]} does not wait for you to ${how} it.`, 1);
    // Accepting a failing check is never what a bare "approve" means.
    const unchecked = all.filter(({ kind }) => kind !== 'check');
    const urgent = unchecked.filter(({ kind }) => kind !== 'rule');
    const usual = urgent.length > 0 ? urgent : unchecked;
    const item = named ?? (usual.length === 1 ? usual[0] : undefined);
    if (!item)
      throw new UserError(
        all.length === 0
          ? `Nothing waits for you to ${how} it.`
          : ['Name one by its id:', ...all.map(({ id, title }) => `  ${id}  ${oneLine(title)}`)].join('\n'),
        all.length === 0 ? 1 : 2,
      );
    const words = textFlag(input, 'reason') ?? operands.slice(named ? 1 : 0).join(' ');
    if (how !== 'approve' && item.kind !== 'rule' && !words.trim())
      throw new UserError(`Give ${how === 'reject' ? 'a reason' : 'the answer'}: wogi ${how} ${item.id} "…"`);
    const task = how === 'approve' ? textFlag(input, 'task') : undefined;
    if (task !== undefined && item.kind !== 'check')
      throw new UserError('--task is for a failing check, as in: wogi approve check:test --task ID');
    const message = await sendSettlement(project, settings, {
      id: item.id,
      kind: item.kind,
      version: item.version,
      ...(task === undefined ? { action: how, text: words } : { action: 'skip', text: findTask(project, task).id }),
    });
    const text = item.isContested ? `${item.detail.split('\n\n')[0]}\n${message}` : message;
    return { data: { id: item.id, kind: item.kind, message }, text };
  },
});
