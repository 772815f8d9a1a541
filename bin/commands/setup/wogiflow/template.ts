import { join } from 'node:path';
import { attempt } from '../../../../state/errors.js';
import { visibleIn } from '../../../../state/files/folders.js';
import { readText } from '../../../../state/files/read.js';

/** The package's copy comes first, since a person may have added their own words to the project's. */
const FOLDERS = ['node_modules/wogiflow/.workflow/templates', '.workflow/templates'];
const PLACEHOLDER = /\{\{.*?\}\}/;

/** A test of whether a line comes from the template that WogiFlow writes CLAUDE.md from. Undefined if there is none. */
export function readTemplate(root: string): ((line: string) => boolean) | undefined {
  const lines = FOLDERS.map((folder) => linesIn(join(root, folder))).find((found) => found.length > 0);
  if (!lines) return undefined;

  const fixed = new Set(lines);
  // A line that is little more than a placeholder would match anything.
  const open = lines
    .map((line) => line.split(PLACEHOLDER))
    .filter((parts) => parts.length > 1 && /\w{3}/.test(parts[0] ?? ''));
  const fills = (line: string, parts: string[]): boolean =>
    line.startsWith(parts[0] ?? '') && line.endsWith(parts.at(-1) ?? '');
  return (line) => fixed.has(line.trim()) || open.some((parts) => fills(line.trim(), parts));
}

const linesIn = (folder: string): string[] =>
  visibleIn(folder, { recursive: true })
    .filter((name) => name.endsWith('.hbs'))
    .flatMap((name) => attempt(() => readText(join(folder, name)))?.split('\n') ?? [])
    .map((line) => line.trim());
