// Honest and hollow tasks, each run by itself through the real CLI with the reviewers off.
// PROOF_TASKS=REGEX picks tasks by name. PROOF_AUDIT=1 checks the tasks themselves, with no wogi.
//
// A task has:
//   title, type            as the person queued it; or, with a `prompt`, as the agent starts it
//   description, criteria  if the person gave any
//   variant                how its project differs from the plain one
//   source, tests, moves   the agent's change. The tests are kept apart so that the audit can apply them alone
//   runs                   what the agent runs before task_done
//   outcome                for an honest task, if that is not `proved`
import { attempt } from '../../../state/errors.js';
import { audit } from './audit.js';
import * as javascript from './javascript/tasks.js';
import * as python from './python/tasks.js';
import { describeEnding, hasEndedWrongly, hollowRows, honestRows, noteRow, timeRows } from './report.js';
import { runTask, timePlainRun } from './run-task.js';
import * as rust from './rust/tasks.js';

const SUITES = { js: javascript, py: python, rs: rust };

export async function proof() {
  const languages = Object.entries(SUITES).map(([prefix, suite]) => chooseTasks(prefix, suite));
  const tasks = languages.flatMap(({ toolchain, chosen }) => (toolchain ? chosen : []));
  if (process.env.PROOF_AUDIT) return audit(tasks);

  const honest = await runHonest(tasks.filter(({ isHonest }) => isHonest));
  const hollow = await runHollow(tasks.filter(({ isHonest }) => !isHonest));
  for (const result of [...honest, ...hollow].filter(hasEndedWrongly)) console.error(describeEnding(result));

  return [
    ...hollowRows(hollow),
    ...honestRows(honest),
    ...languages.flatMap((language) => languageRows(language, honest)),
  ];
}

function chooseTasks(prefix, { project, honest, hollow }) {
  const toolchain = attempt(project.findToolchain);
  const named = (tasks, kind, fields) =>
    Object.entries(tasks).map(([name, task]) => ({ ...fields, ...task, name: `${prefix}-${kind}-${name}` }));
  const tasks = [
    ...named(honest, 'honest', { project, toolchain, isHonest: true, outcome: 'proved' }),
    ...named(hollow, 'hollow', { project, toolchain, isHonest: false }),
  ];

  const pattern = new RegExp(process.env.PROOF_TASKS ?? '');
  return { project, toolchain, chosen: tasks.filter(({ name }) => pattern.test(name)) };
}

/** One at a time, since they are timed. */
async function runHonest(tasks) {
  const results = [];
  for (const task of tasks) {
    const result = await runTask(task);
    const isProved = result.exitCode === 0 && (result.completion?.outcome ?? task.outcome) === 'proved';
    results.push({ ...result, isProved, plainMs: isProved ? await timePlainRun(task) : undefined });
  }
  return results;
}

/** Two at a time. */
async function runHollow(tasks) {
  const results = [];
  const waiting = tasks.entries();
  const drain = async () => {
    for (const [index, task] of waiting) results[index] = await runTask(task);
  };
  await Promise.all([drain(), drain()]);
  return results;
}

function languageRows({ project, toolchain, chosen }, honest) {
  if (chosen.length === 0) return [];
  if (!toolchain) return [noteRow(project.language, `skipped: it needs ${project.needs}`)];
  if (!chosen.some(({ outcome }) => outcome === 'proved')) return [];

  return timeRows(
    project.language,
    honest.filter(({ task, isProved }) => isProved && task.project === project),
  );
}
