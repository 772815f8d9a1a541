import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import * as z from 'zod';
import { UserError } from '../../../state/errors.js';
import { field } from '../../../state/files/fields.js';
import { ancestors, isWithin } from '../../../state/files/paths.js';
import { readJson } from '../../../state/files/read-json.js';
import { refuseForeignConfig } from '../../../state/project/foreign-config.js';
import { locateProject } from '../../../state/project/locate.js';
import { detectMode, projectConfigPath } from '../../../state/project/mode.js';
import type { Project } from '../../../state/project/project.js';
import { showPath } from '../../../state/project/project.js';
import { oneLine } from '../../../state/text/printable.js';
import { readProjectConfig } from '../../../supervisor/platform/load-settings.js';
import { refusalFor } from '../../../supervisor/safety/checkpoints/coverage.js';
import { TaskStore } from '../../../supervisor/tasks/task-store.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { confirm } from '../confirm.js';
import { requirePerson } from '../sessions.js';
import { askConsent } from './checks/consent.js';
import { describeRejection } from './checks/describe.js';
import { CHECKS_ARE_ENOUGH, NO_TEST_COMMAND, unrunnableChecks } from './checks/proof.js';
import { findChecks, hasOwnTests } from './detect-checks.js';
import { hasWogiFlowInstructions, planTakeOver, takeOver } from './take-over.js';
import { writeConfig } from './write-config.js';

/** In a repository that has no workflow yet, a package with checks of its own gets one of its own. */
function placeFor(project: Project): Project {
  if (existsSync(projectConfigPath(project))) return project;
  const nearest = ancestors(project.cwd)
    .filter((root) => isWithin(root, project.root))
    .find((root) => hasOwnTests(project, root));
  return { ...project, root: nearest ?? project.root };
}

export async function run({ flags }: CommandInput): Promise<CommandResult> {
  const project = placeFor(locateProject(process.cwd(), process.env));
  await requirePerson(project);
  const why = refusalFor(project.root, project);
  if (why) throw new UserError(`No workflow can be set up here: ${why}.\nRun "wogi init" in a project's folder.`);
  refuseForeignConfig(project);
  const said: string[] = [];
  const agrees = async (statement: string, question: string): Promise<boolean> =>
    flags.yes ? said.push(statement) > 0 : confirm(`${statement}\n${question}`);
  const path = projectConfigPath(project);
  const { scripts: configured, proof } = readProjectConfig(project);

  const isDriven = detectMode(project).framework === 'WogiFlow';
  let backup: string | undefined;
  if (isDriven || hasWogiFlowInstructions(project)) {
    const steps = planTakeOver(project);
    const plan = [
      `WogiFlow's ${isDriven ? 'hooks drive' : 'instructions are in'} this project. Taking over keeps its tasks, logs and rules, and after a backup will:`,
      ...steps.map(({ file, does }) => `  ${oneLine(file)}: ${does}`),
    ].join('\n');
    const isAgreed = await agrees(plan, 'Take over?');
    if (!isAgreed && isDriven)
      return {
        data: { mode: 'follow' },
        text: 'Nothing was changed; wogi goes on following WogiFlow. To agree without being asked, add --yes.',
        exitCode: 1,
      };
    backup = isAgreed ? await takeOver(project, steps) : undefined;
    if (backup)
      said.push(
        `The backup is in ${showPath(project, backup)}. Uninstall WogiFlow's npm package too: installing it again puts its hooks back.\n`,
      );
  }

  // A script that is set, even to null, is the person's choice.
  const written = field(readJson(path, z.unknown()), 'scripts');
  const unset = findChecks(project).filter(({ name }) => field(written, name) === undefined);
  const found = unset.flatMap(({ name, command }): [string, string][] => (command ? [[name, command]] : []));
  const leftOut = unset.flatMap(({ name, rejected }) => rejected.map((each) => describeRejection(name, each)));
  const scripts = { ...Object.fromEntries(found), ...configured };
  const commands = Object.entries(scripts).flatMap(([name, command]) => (command ? [{ name, command }] : []));
  const consent = await askConsent(project, commands, leftOut, { agrees, say: (text) => said.push(text) });
  if (!scripts.test)
    said.push(
      proof === 'checks'
        ? `There is ${CHECKS_ARE_ENOUGH}.`
        : `Warning: ${NO_TEST_COMMAND.found}.\n${NO_TEST_COMMAND.fix}`,
    );
  for (const { found: cause, fix } of unrunnableChecks(scripts, project, process.env))
    said.push(`Warning: ${cause}.\n${fix}`);

  const isNew = await writeConfig(project, found, { process: 'light', gates: { irreversible: 'on' } });
  await new TaskStore(project).apply({ type: 'consent', ...consent });
  said.push(
    `${isNew ? 'Wrote' : 'Kept'} ${relative(project.cwd, path)}. The workflow is on from the next start of wogi.`,
  );
  const consents = commands.length > 0 && consent.commands.length === commands.length;
  return { data: { mode: 'workflow', config: path, scripts, consent: consents, backup }, text: said.join('\n') };
}
