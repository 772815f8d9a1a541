import { basename } from 'node:path';
import type { FileDiff } from '../../../gates/rules/breaches.js';
import { addedLines } from '../../../gates/rules/breaches.js';
import { attempt } from '../../../state/errors.js';
import { runsTests } from '../commands/runners.js';
import { packageScriptsIn } from '../commands/scripts.js';
import { withoutComments } from './comments.js';

/** Files that only say how the checks run. */
const CHECK_SETTINGS =
  /(^|\/)((vitest|jest|playwright|ava|eslint)\.(config|workspace|setup)\.\w+|pytest\.ini|tox\.ini|\.mocharc\.\w+|\.eslintrc[.\w]*|\.eslintignore|biome\.jsonc?|\.?ruff\.toml|\.flake8|\.?mypy\.ini|phpunit\.xml(\.dist)?)$/;
/** Files that say that among other things. */
const SHARED_SETTINGS =
  /(^|\/)(pyproject\.toml|setup\.cfg|Cargo\.toml|[tj]sconfig[\w.]*\.json|package\.json|vite\.config\.\w+)$/;
const RECIPES = /(^|\/)(Makefile|[Jj]ustfile)$/;
const CHECK_NAME = /test|lint|check|types|tsc/;

const LETS_OFF =
  /--(?:deselect|ignore|exclude|skip|no-run|test-name-pattern|test-skip-pattern|grep|exit-zero)\b|\|\| *(?:true|:|exit 0)|; *(?:true|exit 0)| -k |passWithNoTests|[iI]gnorePatterns|norecursedirs|ignore_errors|\b(?:(?:auto|doc)?tests?|harness) *= *false|"(?:strict\w*|noImplicit\w+|checkJs)": *false|"noCheck": *true/;
const EXCLUDES = /\b(?:exclude|ignores?)\b|["']off["']/;

export const isCheckSetting = (path: string): boolean => CHECK_SETTINGS.test(path);

export interface CheckChange {
  path: string;
  /** Whether the checks may now let through what they would have stopped. */
  isLoosened: boolean;
}

export function changesToChecks(diff: readonly (FileDiff & { kind?: string })[]): CheckChange[] {
  return diff.flatMap((file): CheckChange[] => {
    const { path, before } = file;
    const isTestScript = file.kind === 'test' && path.endsWith('.sh');
    if (!isTestScript && ![CHECK_SETTINGS, SHARED_SETTINGS, RECIPES].some((names) => names.test(path))) return [];

    const [old, now] = [commandsIn(path, before), commandsIn(path, file.after)];
    const changed = [...old].filter(([name, command]) => now.get(name) !== command);
    const isCutDown = changed.some(([name, command]) => !runsAtLeast(now.get(name) ?? '', command, now));
    const added = addedLines({
      ...file,
      after: withoutComments(path, file.after ?? ''),
      before: withoutComments(path, before ?? ''),
    });
    const letsOff = added.some(
      ({ text }) =>
        (LETS_OFF.test(text) && ((!RECIPES.test(path) && !isTestScript) || changed.length > 0)) ||
        (before !== undefined &&
          EXCLUDES.test(text) &&
          excludesCode(text, before) &&
          (CHECK_SETTINGS.test(path) || /tsconfig/.test(path))),
    );

    const isLoosened = isCutDown || (letsOff && (before !== undefined || CHECK_SETTINGS.test(path)));
    return isLoosened || changed.length > 0 || (before !== undefined && CHECK_SETTINGS.test(path))
      ? [{ path, isLoosened }]
      : [];
  });
}

/** Leaving out what a build makes loosens nothing. */
function excludesCode(line: string, before: string): boolean {
  const entries = line.replace(/.*?\b(exclude|ignores?)\b["']?/, '').match(/(["'])[^"']+\1/g) ?? [];
  const isOutput = (entry: string): boolean => /\b(dist|build|out|coverage|node_modules)\b/.test(entry);
  return (
    entries.length === 0 || line.includes('off') || entries.some((entry) => !isOutput(entry) && !before.includes(entry))
  );
}

/** The scripts or recipes that run checks, by name. */
function commandsIn(path: string, text = ''): Map<string, string> {
  if (path.endsWith('.sh')) return new Map([['test', text.split('\n').filter(runsTests).join('\n')]]);
  const entries =
    basename(path) === 'package.json'
      ? Object.entries(packageScriptsIn(text))
      : [...(RECIPES.test(path) ? text : '').matchAll(/^([\w-]+)[^:=\n]*:(?!=)(.*(?:\n[ \t].*)*)/gm)].map(
          ([, name = '', recipe]) => [name, recipe] as const,
        );
  return new Map(
    entries.flatMap(([name, command]) =>
      CHECK_NAME.test(name) && !/no test specified/.test(String(command)) ? [[name, String(command)]] : [],
    ),
  );
}

/** A step or a flag may be added. A file name after a runner that had none narrows it. */
function runsAtLeast(now: string, old: string, scripts: Map<string, string>): boolean {
  const called = [...scripts].flatMap(([name, command]) => (now.includes(` ${name}`) ? command : []));
  const stepsOf = (command: string): string[][] => command.split(/&&|\n/).map((step) => step.trim().split(/\s+/));
  const isPath = (word: string): boolean => !word.startsWith('-') && /[./]/.test(word);

  return stepsOf(old).every((words) =>
    [now, ...called]
      .flatMap(stepsOf)
      .some(
        (step) =>
          step[0] !== 'echo' &&
          words.every((word) => step.includes(word)) &&
          (words.some(isPath) || !step.some(isPath)),
      ),
  );
}

export function changesOnlyScripts({ path, before, after }: FileDiff): boolean {
  if (basename(path) !== 'package.json' || before === undefined || after === undefined) return false;
  const rest = (text: string): string | undefined =>
    attempt(() =>
      JSON.stringify({ ...JSON.parse(text), scripts: undefined, devDependencies: undefined, jest: undefined }),
    );
  return rest(before) !== undefined && rest(before) === rest(after);
}
