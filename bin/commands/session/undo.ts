import { messageOf } from '../../../state/errors.js';
import { Journal } from '../../../state/session/journal.js';
import { clip, count } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { randomHex } from '../../../state/text/random.js';
import { readUserConfig } from '../../../supervisor/platform/load-settings.js';
import { runningSessions } from '../../../supervisor/platform/running-sessions.js';
import { History } from '../../../supervisor/safety/checkpoints/history.js';
import { changePath, notable } from '../../../supervisor/safety/checkpoints/records.js';
import { describePlan, undoEvent } from '../../../supervisor/safety/checkpoints/report-undo.js';
import type { UndoPlan } from '../../../supervisor/safety/checkpoints/undo-plan.js';
import { sendCommand } from '../../../supervisor/server/session/control-socket.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { confirm } from '../confirm.js';
import { requirePerson } from '../sessions.js';

export async function run({ project, operands: [id], flags }: CommandInput): Promise<CommandResult> {
  await requirePerson(project);
  const history = new History(project, readUserConfig(project).checkpoints);
  const plan = await history.plan(await history.find(id));
  if (plan.steps.length === 0) {
    const why = plan.left.length > 0 ? 'Nothing was undone.' : 'The files are already as they were before it.';
    const way = id === undefined ? ' To undo an earlier call, give its id from "wogi checkpoints".' : '';
    return { data: toData(plan), text: `${show(plan)}\n${why}${way}`, exitCode: plan.left.length > 0 ? 1 : 0 };
  }
  if (!flags.yes && !(await confirm(`${show(plan)}\nUndo it?`))) {
    return {
      data: toData({ ...plan, steps: [] }),
      text: `Nothing was undone.${process.stdin.isTTY ? '' : ' To undo without being asked, add --yes.'}`,
      exitCode: 1,
    };
  }
  const session = randomHex(4);
  const done = await history.undo(plan, session);
  const event = undoEvent(done.record);
  new Journal(project, session).append({ ...event, at: Date.now(), session });
  const problems: string[] = [];
  for (const { socket } of runningSessions(project)) {
    await sendCommand(socket, { type: 'undone', files: event.files }).catch((error) => problems.push(messageOf(error)));
  }
  const summary = `Undone: ${count(event.files.length, 'file')}. "wogi undo ${done.record.id}" takes this back.`;
  const isAsShown = !flags.yes && done.left.length === plan.left.length;
  return {
    data: { ...toData(done), undoCheckpoint: done.record.id },
    text: isAsShown ? summary : `${show(done)}\n${summary}`,
    problems,
  };
}

const show = (plan: UndoPlan): string =>
  [
    `Checkpoint ${plan.checkpoint.id}: ${clip(oneLine(plan.checkpoint.call), 160)}`,
    ...describePlan(plan).map((line) => `  ${line}`),
  ].join('\n');

const toData = ({ checkpoint, steps, left }: UndoPlan): object => ({
  checkpoint: checkpoint.id,
  call: checkpoint.call,
  restored: notable(steps).map(changePath),
  left: left.map(({ change, why }) => ({ path: changePath(change), why })),
});
