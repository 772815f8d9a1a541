import { asList, asRecord, field } from '../../../state/files/fields.js';
import { type Argument, parseClaudeArguments } from '../cli/arguments.js';
import { isSandboxOn } from '../settings/sandbox.js';
import { readSettingsStack } from '../settings/stack.js';
import type { Launch } from './launch.js';

/**
 * A worker's folder has the project's settings as they were committed. These are its arguments with the limits that hold in
 * the person's folder: the sandbox and the deny rules.
 */
export function withLimitsOf(main: Launch, args: readonly Argument[]): Argument[] {
  const stack = readSettingsStack(main.project, main.args, main.policy);
  const { files, passed } = stack;
  const layers = [...files.filter(({ scope }) => scope === 'project').map(({ settings }) => settings), passed];

  const deny = layers.flatMap(({ permissions }) => asList(field(permissions, 'deny')));
  const sandbox = Object.assign({}, ...layers.map((layer) => asRecord(layer.sandbox)));
  const settings = {
    ...passed,
    ...(isSandboxOn(stack) && { sandbox: { ...sandbox, enabled: !main.startsUnsandboxed } }),
    ...(deny.length > 0 && { permissions: { ...asRecord(passed.permissions), deny } }),
  };
  return [
    ...args.filter(({ flag }) => flag !== '--settings'),
    ...parseClaudeArguments(['--settings', JSON.stringify(settings)]),
  ];
}
