import picomatch from 'picomatch';
import { attempt } from '../../../../../state/errors.js';
import { asRecord } from '../../../../../state/files/fields.js';
import type { Folder } from '../files/folder.js';
import type { Step } from '../files/steps.js';
import { argumentsOf, operands, optionValues, type Script } from './script.js';
import { selectMembers } from './workspaces.js';

const FOLDER_OPTIONS = ['--prefix', '-C', '--dir', '--cwd'];
const FILTER_OPTIONS = ['--filter', '-F', '--workspace'];
const EVERY_MEMBER = /^(-r|--recursive|--workspaces|-ws|workspaces)$/;
const VERBS = /^(run|run-script|workspaces?|foreach)$/;

/** The scripts of a package.json that a step runs, each with its pre and post script. */
export function readPackageScripts(step: Step): Script[] {
  const several = argumentsOf(step, /^(npm-run-all2?|run-[sp])$/);
  if (several) return operands(several, []).flatMap((pattern) => scriptsMatching(step.folder, pattern));

  const shorthands = step.words.flatMap((word) => /^(?:p?npm|yarn|bun):(.+)/.exec(word)?.[1] ?? []);
  if (shorthands.length > 0) return shorthands.flatMap((pattern) => scriptsMatching(step.folder, pattern));

  const tasks = argumentsOf(step, /^(turbo|lerna)$/);
  if (tasks)
    return selectMembers(step.folder, []).flatMap((member) =>
      operands(tasks, FILTER_OPTIONS).flatMap((name) => scriptsMatching(member, name)),
    );

  const args =
    argumentsOf(step, /^(p?npm|yarn|bun)$/) ?? (step.line.startsWith('node --run ') ? step.words.slice(2) : undefined);
  // `bun test` is Bun's own runner, whatever the script of that name says.
  return args && !step.line.startsWith('bun test') ? scriptsRunByManager(step, args) : [];
}

export function packageScripts(folder: Folder): Map<string, string> {
  const entries = Object.entries(asRecord(folder.json('package.json').scripts));
  return new Map(entries.flatMap(([name, body]) => (typeof body === 'string' ? [[name, body]] : [])));
}

function scriptsRunByManager(step: Step, args: string[]): Script[] {
  const own = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  // To npm, -w names a member. To pnpm it means the root, and takes no value.
  const filterOptions = [...FILTER_OPTIONS, 'workspace', ...(step.words.includes('npm') ? ['-w'] : [])];
  const name = operands(own, [...FOLDER_OPTIONS, ...filterOptions]).find((word) => !VERBS.test(word));
  if (name === undefined) return [];

  const folder = step.folder.at(optionValues(own, FOLDER_OPTIONS)[0] ?? '.');
  const filters = optionValues(own, filterOptions);
  const isForMembers = filters.length > 0 || own.some((arg) => EVERY_MEMBER.test(arg));
  const packages = isForMembers ? selectMembers(folder, filters) : [folder];
  return packages.flatMap((each) => scriptsMatching(each, name === 't' ? 'test' : name));
}

function scriptsMatching(folder: Folder, pattern: string): Script[] {
  const scripts = packageScripts(folder);
  return [...scripts.keys()]
    .filter((name) => matches(name, pattern))
    .flatMap((name) => [`pre${name}`, name, `post${name}`])
    .flatMap((name) => {
      const body = scripts.get(name);
      return body === undefined ? [] : [{ folder, file: 'package.json', name, body, commands: [body] }];
    });
}

/** pnpm takes a regular expression between slashes. npm-run-all takes a glob, in which colons part the segments. */
function matches(name: string, pattern: string): boolean {
  const expression = /^\/(.+)\/$/.exec(pattern)?.[1];
  if (expression) return attempt(() => new RegExp(expression).test(name)) ?? false;
  if (!/[*{]/.test(pattern)) return name === pattern.split(' ')[0];
  return picomatch.isMatch(name.replaceAll(':', '/'), pattern.replaceAll(':', '/'));
}
