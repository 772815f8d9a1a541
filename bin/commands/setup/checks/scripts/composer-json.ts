import { asRecord } from '../../../../../state/files/fields.js';
import type { Folder } from '../files/folder.js';
import type { Step } from '../files/steps.js';
import { argumentsOf, operands, optionValues, type Script, strings } from './script.js';

const FOLDER_OPTIONS = ['-d', '--working-dir'];

export const composerScripts = (folder: Folder): Record<string, unknown> =>
  asRecord(folder.json('composer.json').scripts);

export function readComposerScripts(step: Step): Script[] {
  const args = argumentsOf(step, /^composer(\.phar)?$/) ?? [];
  const name = operands(args, FOLDER_OPTIONS).find((word) => !/^run(-script)?$/.test(word));
  if (name === undefined) return [];

  const folder = step.folder.at(optionValues(args, FOLDER_OPTIONS)[0] ?? '.');
  const lines = strings(composerScripts(folder)[name]);
  if (lines.length === 0) return [];
  return [{ folder, file: 'composer.json', name, body: lines.join('\n'), commands: lines.map(asShell) }];
}

/** `@php` and `@composer` stand for those programs, and any other `@name` for a script. */
const asShell = (line: string): string => line.replace(/^@(?=(php|composer) )/, '').replace(/^@/, 'composer ');
