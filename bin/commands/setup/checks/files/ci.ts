import { join } from 'node:path';
import { parseDocument } from 'yaml';
import { attempt } from '../../../../../state/errors.js';
import { asRecord, field } from '../../../../../state/files/fields.js';
import type { Folder } from './folder.js';
import { type Step, stepsIn } from './steps.js';

const GITHUB_WORKFLOWS = '.github/workflows';
const OTHER_FILES = ['.gitlab-ci.yml', '.circleci/config.yml', '.travis.yml', 'azure-pipelines.yml'];
const COMMAND_KEYS = ['run', 'before_script', 'script', 'command'];

/** The commands in the repository's CI files. */
export function readCiSteps(root: Folder): Step[] {
  const top = root.at(root.project.workTree);
  const workflows = top
    .at(GITHUB_WORKFLOWS)
    .files(/\.ya?ml$/)
    .map((name) => join(GITHUB_WORKFLOWS, name));

  return [...workflows, ...OTHER_FILES].flatMap(
    (file) => attempt(() => stepsUnder(parseDocument(top.text(file)).toJS(), top, top)) ?? [],
  );
}

/** The services nest their jobs differently, but agree closely enough on the keys that hold commands. */
function stepsUnder(value: unknown, top: Folder, inherited: Folder): Step[] {
  if (Array.isArray(value)) return value.flatMap((item) => stepsUnder(item, top, inherited));

  const settings = field(field(value, 'defaults'), 'run');
  const named = field(value, 'working-directory') ?? field(settings, 'working-directory');
  const folder = typeof named === 'string' && !/^[~$]/.test(named) ? top.at(named) : inherited;

  const entries = asRecord(value);
  const lines = COMMAND_KEYS.flatMap((key) => [entries[key]].flat(2)).filter((line) => typeof line === 'string');
  // GitHub's expressions are not shell syntax.
  const text = lines.join('\n').replace(/\$\{\{.*?\}\}/g, '$EXPRESSION');
  const own = lines.length > 0 ? stepsIn(text, folder) : [];
  return [...own, ...Object.values(entries).flatMap((inner) => stepsUnder(inner, top, folder))];
}
