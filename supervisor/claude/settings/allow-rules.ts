import { allowRulesIn, splitAllowRules } from '../../../state/config/allow-rules.js';
import type { Argument } from '../cli/arguments.js';
import type { SettingsStack } from './stack.js';

/** The allow rules that claude starts with, from its settings and its flags. */
export function allowRulesAtLaunch({ files, passed }: SettingsStack, args: readonly Argument[]): string[] {
  const managed = files.filter(({ scope }) => scope === 'managed').map(({ settings }) => settings);
  if (managed.some((settings) => settings.allowManagedPermissionRulesOnly)) return managed.flatMap(allowRulesIn);

  const flags = args.filter(({ flag }) => flag === '--allowedTools' || flag === '--allowed-tools');
  return [
    ...[...files.map(({ settings }) => settings), passed].flatMap(allowRulesIn),
    ...flags.flatMap(({ values }) => values.flatMap(splitAllowRules)),
  ];
}
