import { basename } from 'node:path';
import type { Program } from '../shell/invocation.js';
import { isKnown } from '../shell/words.js';
import { fileTools } from './file-tools.js';
import { find } from './find.js';
import { git } from './git.js';
import { interpreters, unknownProgram } from './interpreters.js';
import { macosPrograms } from './macos.js';
import { readers } from './readers.js';
import { textEditors } from './text-editors.js';
import { wrappers } from './wrappers.js';

const WOGI_READS = /^(status|log|stats|recall|(task|plan|workflow|rule|workspace) (list|show))( |$)/;

const TABLE = new Map<string, Program>([
  ...readers,
  ...fileTools,
  ...textEditors,
  ...wrappers,
  ...interpreters,
  ...macosPrograms,
  ['find', find],
  ['git', git],
  ['wogi', (call) => (WOGI_READS.test(call.args.join(' ')) ? undefined : unknownProgram(call))],
]);

export function programFor(word: string): Program {
  if (!isKnown(word)) return (call) => call.unknown('a computed command');
  return entryFor(word, TABLE) ?? unknownProgram;
}

export const isInTable = (word: string): boolean => entryFor(word, TABLE) !== undefined;

export const isInstalled = (word: string): boolean => !word.includes('/') || /^\/(?:.*\/)?s?bin\/[^/]+$/.test(word);

/** What a table holds for the program that a word names. A script of the project's that is named like one is not it. */
export function entryFor<Entry>(word: string, table: ReadonlyMap<string, Entry>): Entry | undefined {
  if (!isInstalled(word) || !isKnown(word)) return undefined;
  const name = basename(word);
  // python3.12 is python, and mkfs.ext4 is mkfs.
  return table.get(name) ?? table.get(name.replace(/[\d.]+$|(?<=^mkfs)\..*/, ''));
}
