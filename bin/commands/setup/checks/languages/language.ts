import type { Folder } from '../files/folder.js';

export const CHECK_NAMES = ['lint', 'typecheck', 'test', 'build'] as const;
export type CheckName = (typeof CHECK_NAMES)[number];

/** For each check, the commands that could serve, best first. One that does not apply here is false. */
export type Candidates = Partial<Record<CheckName, (string | false | undefined)[]>>;

/** Whether the project's CI runs, in this folder, a command that matches. */
export type CiRuns = (pattern: RegExp) => boolean;

export interface Language {
  /** Matches a command that works on this language, to tell what a recipe or a script already covers. */
  programs: RegExp;
  /** Undefined when the folder holds no project in this language. */
  candidates(folder: Folder, ciRuns: CiRuns): Candidates | undefined;
}

const USUAL_NAMES: Record<CheckName, string[]> = {
  lint: ['lint', 'lint:check', 'lint:ci', 'check:lint', 'test:lint'],
  typecheck: ['typecheck', 'type-check', 'check-types', 'types', 'tsc', 'check:types', 'types:check', 'test:types'],
  test: ['test', 'tests', 'test:run', 'test:once', 'test:ci', 'ci:test', 'test:unit'],
  build: ['build', 'build:ci'],
};

/** The commands that run those of a project's scripts which have a usual name for the check. */
export function scriptsFor(check: CheckName, defined: string[], command: (name: string) => string): string[] {
  const spellings = USUAL_NAMES[check].flatMap((name) => [name, name.replace(':', '-'), name.replace(':', '_')]);
  return [...new Set(spellings)].filter((name) => defined.includes(name)).map(command);
}
