import { Files } from '../../../state/files/watched.js';
import { unreadInSpec } from '../../../state/tasks/unread-in-spec.js';
import { fileNotes, STATE_FILES } from '../../platform/file-notes.js';
import type { Parts } from './parts.js';

/** Returns what shows the things that wogi passes over in the state files, and in the current task's spec. */
export function unreadShower({ project, bus, workflow }: Parts): () => void {
  const files = new Files();
  let spec: { version: string; notes: string[] } | undefined;

  function inSpec(): string[] {
    const state = workflow?.current.state;
    if (!state) return [];

    const version = `${state.id} ${state.spec.hash}`;
    if (spec?.version !== version) spec = { version, notes: unreadInSpec(project, state.task) };
    return spec.notes;
  }

  return () => bus.condition('unread', [...fileNotes(project, STATE_FILES, files), ...inSpec()].join(' ') || undefined);
}
