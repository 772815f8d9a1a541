import { join } from 'node:path';
import wrapAnsi from 'wrap-ansi';
import { type Project, showPath } from '../../../../state/project/project.js';
import { clip, count } from '../../../../state/text/phrases.js';
import { oneLine, printable } from '../../../../state/text/printable.js';
import type { Rejection } from './choose.js';
import { fromRoot } from './combine.js';
import { Folder } from './files/folder.js';
import { follow } from './scripts/follow.js';
import { harmOf } from './scripts/harm.js';
import type { Script } from './scripts/script.js';

const BODY_MARGIN = '      | ';
/** With the margin this fits 80 columns, so that the terminal does not start a row without it. */
const BODY_WIDTH = 70;
const MAX_BODY_LINES = 40;

const CONSENT = [
  "wogi will run these itself, outside claude's permission prompts and outside its sandbox, on code that the agent has changed.",
  "That covers the project and a scratch copy of it. wogi may narrow a command to the task's tests or have it go on after a failure.",
  "When wogi commits a task, git's hooks run outside the sandbox too.",
];

/** What the person consents to: each command, the scripts that it runs, and how wogi will run it. */
export function describeChecks(project: Project, checks: { name: string; command: string }[]): string {
  const root = new Folder(project);
  const lines = checks.flatMap(({ name, command }) => {
    const harm = harmOf(command, root);
    return [
      `  ${visibleLine(name).padEnd(10)} ${visibleLine(command)}`,
      ...follow(command, root).scripts.flatMap((script) => describeScript(project, script)),
      ...(harm ? [`    Note: this ${harm.does} (${excerpt(harm.step.source)}).`] : []),
    ];
  });
  return ["The project's checks:", ...lines, ...CONSENT].join('\n');
}

export const describeRejection = (check: string, rejection: Rejection): string =>
  `Left out of ${check}: "${visibleLine(fromRoot(rejection))}" ${rejection.harm.does} (${excerpt(rejection.harm.step.source)}).`;

function describeScript(project: Project, { folder, file, name, body }: Script): string[] {
  const path = showPath(project, join(folder.path, file));
  const lines = visible(body)
    .split('\n')
    .filter((line) => line.trim() !== '');
  const rows = lines
    .slice(0, MAX_BODY_LINES)
    .flatMap((line) => wrapAnsi(line, BODY_WIDTH, { hard: true, trim: false }).split('\n'));
  const hidden = lines.length - MAX_BODY_LINES;

  return [
    `    ${excerpt(name ? `${path}, ${name}` : path)}:`,
    ...rows.map((row) => `${BODY_MARGIN}${row.trimEnd()}`),
    ...(hidden > 0 ? [`      and ${count(hidden, 'more line')}, which you should read in that file`] : []),
  ];
}

/** `printable` drops an escape sequence whole, and the shell would still run a command that is hidden inside one. */
const visible = (text: string): string => printable(text.replaceAll('\x1b', '\ufffd'));

const visibleLine = (text: string): string => oneLine(visible(text.trim()).replaceAll('\n', ' ⏎ '));

const excerpt = (text: string): string => clip(visibleLine(text), BODY_WIDTH);
