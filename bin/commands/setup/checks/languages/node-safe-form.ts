import type { Folder } from '../files/folder.js';
import { type Step, stepsIn } from '../files/steps.js';
import { follow } from '../scripts/follow.js';
import { harmOf } from '../scripts/harm.js';
import { readPackageScripts } from '../scripts/package-json.js';
import type { CheckName } from './language.js';
import { isToolFor } from './tools.js';

const REPAIRS: [harmful: RegExp, safe: string][] = [
  [/(\bprettier\b.*) (--write|-w)(?= |$)/, '$1 --check'],
  [/\bvitest (watch|dev)(?= |$)/, 'vitest run'],
  [/ --(watch|watchAll|fix|write|apply|apply-unsafe|unsafe|ui)(=true)?(?= |$)/g, ''],
  [/ (-w|-u|--update|--updateSnapshot|--update-snapshots|--test-update-snapshots)(?= |$)/g, ''],
  [/\bng test(?= |$)/, 'ng test --watch=false'],
  [/\bvue-cli-service lint(?= |$)/, 'vue-cli-service lint --no-fix'],
];

/** Programs that are found without node_modules/.bin on the PATH. */
const SYSTEM_PROGRAM = /^(node|p?npm|npx|yarn|bunx?|(ba)?sh)$|\//;

/**
 * What a harmful script runs, spelled out without the harm: the check's own tool loses the harmful option, and any
 * other harmful step is left out. `exec` is the command that runs an installed tool.
 */
export function safeForm(check: CheckName, command: string, folder: Folder, exec: string): string | undefined {
  if (!harmOf(command, folder)) return undefined;

  const bodies = stepsIn(command, folder).flatMap(readPackageScripts);
  if (bodies.some((script) => script.folder.path !== folder.path)) return undefined;
  const chain = bodies.map(({ body }) => body.trim()).join(' && ');
  const steps = stepsIn(chain, folder);
  // Anything but a plain chain, or npm's own variables, could mean something else outside the script.
  if (chain.includes('$') || steps.map(({ source }) => source).join(' && ') !== chain) return undefined;

  const kept = steps.flatMap((step) => (harmOf(step.source, folder) ? repair(check, step) : [step]));
  const stillRun = kept.flatMap(({ source }) => follow(source, folder).steps);
  if (!stillRun.some((step) => isToolFor(check, step))) return undefined;
  return kept.map((step) => withExec(step, exec)).join(' && ');
}

function repair(check: CheckName, step: Step): Step[] {
  if (!isToolFor(check, step)) return [];
  const source = REPAIRS.reduce((text, [harmful, safe]) => text.replace(harmful, safe), step.source);
  return stepsIn(source, step.folder);
}

function withExec({ words: [program = ''], source }: Step, exec: string): string {
  if (SYSTEM_PROGRAM.test(program)) return source;
  return source.replace(/^(\w+=("[^"]*"|'[^']*'|\S*) +)*/, (variables) => `${variables}${exec} `);
}
