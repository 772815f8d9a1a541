import { basename } from 'node:path';
import type { Folder } from '../files/folder.js';
import type { Step } from '../files/steps.js';

/** Something that the project defines and a command runs by name: a script, a task, a recipe or a shell file. */
export interface Script {
  folder: Folder;
  file: string;
  /** Empty when the script is the whole file. */
  name: string;
  /** As it was written, for the person to read. */
  body: string;
  /** What it runs, as shell text. Each item starts in the script's folder. */
  commands: string[];
}

/** Gives the scripts of one kind that a step runs directly. */
export type ScriptReader = (step: Step) => Script[];

/** The words after the program, which may stand behind a wrapper such as `cross-env` or `uv run`. */
export function argumentsOf({ words }: Step, program: RegExp): string[] | undefined {
  const index = words.findIndex((word) => program.test(basename(word)));
  return index < 0 ? undefined : words.slice(index + 1);
}

/** The values of an option, each written as `--name value` or `--name=value`. */
export function optionValues(args: string[], names: string[]): string[] {
  const words = args.flatMap(splitOption);
  return words.filter((_word, index) => names.includes(words[index - 1] ?? ''));
}

/** The arguments that are neither options nor the values of these options. */
export const operands = (args: string[], optionsWithValue: string[]): string[] =>
  args.filter((arg, index) => !arg.startsWith('-') && !optionsWithValue.includes(args[index - 1] ?? ''));

const splitOption = (arg: string): string[] => /^(-[^=]+)=(.*)$/.exec(arg)?.slice(1) ?? [arg];

export const strings = (value: unknown): string[] => [value].flat().filter((item) => typeof item === 'string');
