import { resolve } from 'node:path';
import type { ToolCall } from '../../../gates/calls/tools.js';
import { isWithin } from '../../../state/files/paths.js';
import { realPath } from '../../../state/files/real-path.js';
import type { Project } from '../../../state/project/project.js';
import { keepsExitCode, withFewerFilters } from '../commands/output-filters.js';
import { stepsFromEnd } from '../commands/steps.js';

const VALUE = String.raw`(?:'[^']*'|"[^"]*"|[^\s;&|'"])*`;
const CHANGE_FOLDER = /^cd +('[^']*'|"[^"$`]*"|[^\s;&|$`]+) *(?:&&|;|\n) */;
const setUpWith = (names: string): RegExp =>
  new RegExp(
    String.raw`^(?:(?:export(?: +(?:${names})=${VALUE})+|(?:source|\.) +\S*activate) *(?:&&|;|\n) *)*(?:env +)?(?:(?:${names})=${VALUE} +)*(?:timeout +\d+[sm]? +|time +)?$`,
  );
/** What may stand before a criterion's command. A project's check takes no variable that could choose its tests. */
const CRITERION_SET_UP = setUpWith(String.raw`\w+`);
const CHECK_SET_UP = setUpWith('CI|NO_COLOR|FORCE_COLOR|TERM|PATH|PYTHONPATH|RUST_BACKTRACE');

/** A call of the agent's that runs a check or a criterion's command. */
export interface Match {
  /** The check or criterion. */
  command: string;
  /** As it was typed, less its filters, and where it ran. */
  line: string;
  folder: string;
  /** No filter stood between the command and claude. */
  keepsExitCode: boolean;
}

export interface Wanted {
  checks: readonly string[];
  criteria: readonly string[];
}

/** For a call that does nothing but run one of them. */
export function matchCall(call: ToolCall, wanted: Wanted, project: Project): Match | undefined {
  return placesOf(call, project)
    .map(({ source, folder }) => matchLine(source, folder, wanted, project))
    .find(Boolean);
}

/** For a call that ends by running some, as `sed -i … && npm test` does. They were allowed for the code that it leaves. */
export function matchEnding(call: ToolCall, wanted: Wanted, project: Project): Match[] {
  const { source = '', folder = '' } = placesOf(call, project).at(-1) ?? {};
  const matches: Match[] = [];
  if (![...wanted.checks, ...wanted.criteria].some((command) => source.includes(command))) return matches;

  for (const step of stepsFromEnd(source).filter((each) => !/^echo\b[^>]*$/.test(each))) {
    const match = matchLine(step, folder, wanted, project);
    if (!match) break;
    matches.push({ ...match, keepsExitCode: false });
  }
  return matches;
}

/** Claude cannot stay above the folder that it was started in, so from there a command reaches the root by `cd`. */
function placesOf({ tool, input, cwd }: ToolCall, { home }: Project): { source: string; folder: string }[] {
  if (tool !== 'Bash') return [];
  const typed = String(input.command).trim();

  const [change, named] = CHANGE_FOLDER.exec(typed) ?? [];
  const target = named?.replace(/^~(?=\/)/, () => home).replace(/^['"]|['"]$/g, '');
  return [
    { source: typed, folder: realPath(cwd) },
    ...(change && target ? [{ source: typed.slice(change.length), folder: realPath(resolve(cwd, target)) }] : []),
  ];
}

function matchLine(source: string, folder: string, wanted: Wanted, { root }: Project): Match | undefined {
  const candidates = [...wanted.checks, ...wanted.criteria].filter((command) => source.includes(command));
  for (const line of candidates.length > 0 ? [source, ...withFewerFilters(source)] : []) {
    const command = candidates.find((each) => {
      const isCheck = wanted.checks.includes(each);
      const setUp = isCheck ? CHECK_SET_UP : CRITERION_SET_UP;
      const isThere = isCheck ? folder === root : isWithin(folder, root);
      return isThere && line.endsWith(each) && setUp.test(line.slice(0, -each.length));
    });
    if (command) return { command, line, folder, keepsExitCode: line === source || keepsExitCode(source, line) };
  }
  return undefined;
}
