import { delimiter } from 'node:path';
import { QUEUE } from '../../support/queue.js';
import { NO_REVIEWERS } from '../../support/reviewers.js';
import { Sandbox } from '../../support/sandbox.js';
import { editedFiles } from './edits.js';

/** Calls `use` with a sandbox that holds the task's project as the task finds it, and with the project's checks. */
export async function withProject(task, use) {
  const { project, toolchain, variant = {} } = task;
  const scripts = { ...project.scripts, ...variant.scripts };
  const box = new Sandbox({ files: editedFiles(() => '', project.files, variant.files) });
  try {
    Object.assign(box.env, toolchain.env, { PATH: [...toolchain.folders, box.env.PATH].join(delimiter) });
    box.write({
      '.workflow/config.json': { scripts, reviewers: NO_REVIEWERS },
      [QUEUE]: { ready: task.prompt ? [] : [queueEntry(task)] },
    });
    for (const { prepare } of [project, variant]) if (prepare) box.sh(prepare);
    box.sh('git init -q');
    return await use(box, scripts);
  } finally {
    await box.close();
  }
}

export const commitAll = (box) => box.sh('git add -A && git commit -qm start');

const queueEntry = ({ title, type, description, criteria }) => ({
  id: 'shop-1',
  title,
  type,
  level: 'L3',
  description,
  acceptanceCriteria: criteria,
});
