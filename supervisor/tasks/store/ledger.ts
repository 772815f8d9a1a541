import type { Project } from '../../../state/project/project.js';
import { FORMAT_VERSION } from '../../../state/store/own-records.js';
import { updateFile } from '../../../state/store/update-file.js';
import type { Ledger, Progress } from '../../../state/tasks/ledger.js';
import { ledgerPath, progressOf, readLedger } from '../../../state/tasks/ledger.js';

export async function updateLedger(project: Project, change: (draft: Ledger) => void): Promise<void> {
  await updateFile(project, ledgerPath(project), () => {
    const draft = readLedger(project);
    change(draft);
    return JSON.stringify({ v: FORMAT_VERSION, ...draft });
  });
}

export async function updateProgress(project: Project, id: string, change: (draft: Progress) => void): Promise<void> {
  await updateLedger(project, (draft) => {
    const own = progressOf(draft, id);
    change(own);
    draft.tasks[id] = own;
  });
}
