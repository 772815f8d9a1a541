import { clip, clockTime } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { readUserConfig } from '../../../supervisor/platform/load-settings.js';
import { refusalFor } from '../../../supervisor/safety/checkpoints/coverage.js';
import { History, type ListedCheckpoint } from '../../../supervisor/safety/checkpoints/history.js';
import {
  allChanges,
  changeKind,
  changePath,
  isUnsaved,
  notable,
  summarise,
} from '../../../supervisor/safety/checkpoints/records.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { countFlag } from '../flags.js';

export async function run(input: CommandInput): Promise<CommandResult> {
  const {
    project,
    operands: [id],
  } = input;
  const history = new History(project, readUserConfig(project).checkpoints);
  if (id !== undefined) {
    const checkpoint = await history.find(id);
    const patch = await history.patch(checkpoint);
    return { data: { ...toData(checkpoint), patch }, text: `${toText(checkpoint)}\n\n${patch}` };
  }
  const listed = await history.list(countFlag(input, 'limit') ?? 30);
  const why = refusalFor(project.workTree, project) ?? 'no tool call has changed a file here yet';
  const advice = '"wogi checkpoints ID" shows a diff, and "wogi undo ID" reverses it.';
  return {
    data: listed.map(toData),
    text: listed.length > 0 ? `${listed.map(toText).join('\n')}\n\n${advice}` : `No checkpoints: ${why}.`,
  };
}

function toData(checkpoint: ListedCheckpoint): object {
  const { id, at, session, kind, call, root, undone, changes } = checkpoint;
  return {
    id,
    at: new Date(at).toISOString(),
    session,
    kind,
    call,
    root,
    undone,
    running: changes === undefined,
    changes: notable(allChanges(checkpoint)).map((change) => ({
      path: changePath(change),
      change: changeKind(change),
      ...(isUnsaved(change) && { saved: false }),
    })),
  };
}

function toText(checkpoint: ListedCheckpoint): string {
  const { id, at, call, changes, undone } = checkpoint;
  const what = changes ? oneLine(summarise(allChanges(checkpoint))) : 'still running';
  return `${id.padStart(4)}  ${clockTime(at)}  ${clip(oneLine(call), 160)}\n      ${undone ? '(undone) ' : ''}${what}`;
}
