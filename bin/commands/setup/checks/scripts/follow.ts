import { join } from 'node:path';
import type { Folder } from '../files/folder.js';
import { type Step, stepsIn } from '../files/steps.js';
import { readComposerScripts } from './composer-json.js';
import { readDenoTasks } from './deno-json.js';
import { readJustRecipes } from './justfile.js';
import { readMakeRecipes } from './makefile.js';
import { readMixAliases } from './mix-aliases.js';
import { readPackageScripts } from './package-json.js';
import type { Script, ScriptReader } from './script.js';
import { readShellFile } from './shell-file.js';

const READERS: ScriptReader[] = [
  readPackageScripts,
  readComposerScripts,
  readDenoTasks,
  readMakeRecipes,
  readJustRecipes,
  readMixAliases,
  readShellFile,
];

/** All that a command comes to run, as far as the project's files tell. */
export interface Reach {
  scripts: Script[];
  steps: Step[];
}

/** Follows a command through the scripts that it calls, and those that they call. Each counts once. */
export function follow(command: string, start: Folder): Reach {
  const scripts = new Map<string, Script>();
  const steps: Step[] = [];

  function visit(text: string, folder: Folder): void {
    for (const step of stepsIn(text, folder)) {
      steps.push(step);
      for (const script of READERS.flatMap((read) => read(step))) {
        const key = `${join(script.folder.path, script.file)} ${script.name}`;
        if (scripts.has(key)) continue;
        scripts.set(key, script);
        for (const inner of script.commands) visit(inner, script.folder);
      }
    }
  }

  visit(command, start);
  return { scripts: [...scripts.values()], steps };
}
