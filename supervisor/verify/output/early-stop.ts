const BAIL_FLAG = /(?:^|\s)--?(?:bail|fail-?fast|exitfirst)(?![\w-]|[= ](?:0|false)\b)/;
const SHORT_BAIL_FLAGS = [
  { tool: /\bmocha\b/, flag: /\s-b(?:\s|$)/ },
  { tool: /\bunittest\b/, flag: /\s-[vbc]{0,3}f[vbc]{0,3}(?:\s|$)/ },
];
const PREPARATION = /^[\s(]*(?:cd|export|source|\.|rm|mkdir|cp|echo)\s/;
const SCRIPT_BANNER = /^> \S+@\S* (\S+)|^> ([\w:-]+)$/;

/** The command, and the scripts that it ran: npm and pnpm show a script's name and then its body. */
export function commandsRun(command: string, lines: readonly string[]): string[] {
  const scripts = lines.filter((line, index) => line.startsWith('> ') && SCRIPT_BANNER.test(lines[index - 1] ?? ''));
  return [command, ...scripts.map((line) => line.slice(2))];
}

/** Several runners do not say that they stopped at a failure. */
export const asksToBail = (command: string): boolean =>
  BAIL_FLAG.test(command) || SHORT_BAIL_FLAGS.some(({ tool, flag }) => tool.test(command) && flag.test(command));

/** In `a && b`, a failure of `a` keeps `b` from running. So the failing tool must be the last step, and no other. */
export function mayHaveSkippedSteps(command: string, failingStep: RegExp): boolean {
  const steps = command.split('&&').filter((step) => !PREPARATION.test(step));
  const last = steps.pop() ?? '';
  if (steps.length === 0) return false;
  return !failingStep.test(last) || steps.some((step) => failingStep.test(step));
}

/** A failing "pretest" keeps "test" from running. */
export function endedInPreScript(lines: readonly string[]): boolean {
  const banner = lines.findLast((line, index) => SCRIPT_BANNER.test(line) && lines[index + 1]?.startsWith('> '));
  const [, packageScript, bareScript] = SCRIPT_BANNER.exec(banner ?? '') ?? [];
  return /^pre(?!ttier)/.test(packageScript ?? bareScript ?? '');
}
