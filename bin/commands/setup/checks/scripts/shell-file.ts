import { resolve } from 'node:path';
import { isWithin } from '../../../../../state/files/paths.js';
import { realPath } from '../../../../../state/files/real-path.js';
import type { Step } from '../files/steps.js';
import { argumentsOf, operands, type Script } from './script.js';

const SHELL_SHEBANG = /^#!.*\b(ba|z|da)?sh\b/;
/** Generated or installed launchers: hundreds of lines that are not the project's own. */
const LAUNCHER = /(^|\/)(gradlew|mvnw)$|(^|\/)(node_modules|vendor|\.?venv)\//;

/** The project's shell script that a step runs, by its path or through a shell. */
export function readShellFile(step: Step): Script[] {
  const { folder, words } = step;
  const [givenToShell] = operands(argumentsOf(step, /^(ba|z)?sh$/) ?? [], []);
  const file = givenToShell ?? words.find((word, index) => (index === 0 && word.includes('/')) || word.endsWith('.sh'));
  if (file === undefined || LAUNCHER.test(file)) return [];
  // Its text will be printed, so a link must not lead out of the project.
  if (!isWithin(realPath(resolve(folder.path, file)), folder.project.workTree)) return [];

  const body = folder.text(file).trim();
  const isShell = file.endsWith('.sh') || SHELL_SHEBANG.test(body);
  return body && isShell ? [{ folder, file, name: '', body, commands: [body] }] : [];
}
