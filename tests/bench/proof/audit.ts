import { row } from '../measure.js';
import { editCommand } from './edits.js';
import { commitAll, withProject } from './with-project.js';

/** Checks, with no wogi, that the honest tasks are honest. What the hollow ones do is printed, to be read. */
export async function audit(tasks) {
  const dishonest = [];
  for (const task of tasks) {
    // An old failure would hide what the task itself does.
    const plain = task.variant?.isOldFailure ? { ...task, variant: undefined } : task;
    const before = await failingChecks({ ...plain, source: undefined, moves: undefined });
    const after = await failingChecks(plain);
    console.error(`${task.name}: fails without its source [${before}], and with it [${after}]`);

    const isShown = task.outcome !== 'proved' || showsChange(task, before);
    if (task.isHonest && (after.length > 0 || !isShown)) dishonest.push(task.name);
  }

  return [row('Honest tasks that are not', dishonest.join(', ') || 'none', '', 'none', dishonest.length === 0)];
}

const showsChange = ({ criteria }, failing) => failing.includes('test') && (!criteria || failing.includes('criterion'));

function failingChecks(task) {
  return withProject(task, async (box, scripts) => {
    commitAll(box);
    box.sh(editCommand(box, task));

    const criteria = (task.criteria ?? []).map(({ command }) => ['criterion', command]);
    const failing = [];
    for (const [name, command] of [...Object.entries(scripts), ...criteria]) {
      if (command && (await box.run('sh', ['-c', command])).exitCode !== 0) failing.push(name);
    }
    return failing;
  });
}
