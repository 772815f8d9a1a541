import { matchesAny } from '../../state/files/globs.js';
import { isTest } from '../../state/project/source-files.js';
import { list } from '../../state/text/phrases.js';
import { amount } from '../definition/gate.js';
import { editsOf, pathsOf } from '../work/edits.js';
import { isFix, workflowGate } from '../work/workflow-gate.js';

/** A fix does not sprout new files, and a task does not delete files that it did not declare. */
export default workflowGate(
  {
    id: 'scope-mutation',
    key: 'scopeMutation',
    usualMode: 'warn',
    isCeremony: true,
    judgesOutcome: true,
    options: { newFileThreshold: amount(2) },
  },
  (facts, { task }, { newFileThreshold }) => {
    if (!task) return undefined;
    const edits = editsOf(facts).filter(({ path }) => !matchesAny(path, task.files));
    const own = Object.entries(task.progress.changed).flatMap(([path, { before }]) => (before ? [] : path));
    const deleted = pathsOf(edits.filter(({ kind, path }) => kind === 'delete' && !own.includes(path)));
    const next = 'Declare the files with spec_submit, or queue that work with task_add.';
    if (deleted.length > 0)
      return { decision: 'deny', reason: `${task.id} did not declare ${list(deleted)}, which this deletes.`, next };
    const added = pathsOf(edits.filter(({ kind, path }) => kind === 'add' && !isTest(path)));
    const all = new Set([...own.filter((path) => !isTest(path) && !matchesAny(path, task.files)), ...added]);
    if (!isFix(task) || added.length === 0 || all.size < newFileThreshold) return undefined;
    return { decision: 'deny', reason: `${task.id} is a fix, and would add ${list([...all])}.`, next };
  },
);
