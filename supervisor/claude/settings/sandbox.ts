import type { ClaudeSettings, SettingsSource } from '../../../state/config/claude-settings.js';
import { asList, asRecord, field } from '../../../state/files/fields.js';
import type { NamedSettings, SettingsStack } from './stack.js';

const sandboxesOf = ({ files, passed }: SettingsStack): unknown[] =>
  [...files.map(({ settings }) => settings), passed].map(({ sandbox }) => sandbox);

/** Any source that turns it on counts, so that a doubt falls on the side of the sandbox. */
export const isSandboxOn = (stack: SettingsStack): boolean =>
  sandboxesOf(stack).some((sandbox) => Boolean(field(sandbox, 'enabled')));

/** Whether the strongest source that speaks of it turns it off, as `/sandbox` does for one project. */
export function isSandboxSwitchedOff({ files, passed }: SettingsStack): boolean {
  const choicesIn = (scope: SettingsSource['scope']): unknown[] =>
    files.filter((file) => file.scope === scope).map(({ settings }) => field(settings.sandbox, 'enabled'));
  // Of a project's folders, claude is sure to read only the last, where it starts.
  const choiceIn = (scope: SettingsSource['scope']): unknown =>
    choicesIn(scope).at(-1) ?? choicesIn(scope).find(Boolean);

  const own = choiceIn('local') ?? choiceIn('project') ?? choiceIn('user');
  return (choiceIn('managed') ?? field(passed.sandbox, 'enabled') ?? own) === false;
}

export const mayLeaveSandbox = (stack: SettingsStack): boolean =>
  !sandboxesOf(stack).some((sandbox) => field(sandbox, 'allowUnsandboxedCommands') === false);

/**
 * Claude sends http hooks through the sandbox's proxy, so wogi's port has to be allowed. Commands can then reach that port
 * too, so the folder with its token is hidden from them. Both are set with the sandbox off as well, since `/sandbox` can turn it on.
 */
export function openPort(passed: ClaudeSettings, url: string, runDir: string): ClaudeSettings {
  const sandbox = asRecord(passed.sandbox);
  const [network, filesystem] = [asRecord(sandbox.network), asRecord(sandbox.filesystem)];
  return {
    ...sandbox,
    network: { ...network, allowedDomains: [...asList(network.allowedDomains), new URL(url).host] },
    filesystem: { ...filesystem, denyRead: [...asList(filesystem.denyRead), runDir] },
  };
}

/** The setting by which the sandbox would refuse http hooks, although wogi's port is allowed. */
export function whyPortIsClosed(layers: readonly NamedSettings[]): string | undefined {
  for (const { name, scope, settings } of layers) {
    const network = asRecord(field(settings.sandbox, 'network'));
    // The sandbox also denies the domains that WebFetch may not reach.
    const unfetchable = asList(field(settings.permissions, 'deny')).flatMap(
      (rule) => /^WebFetch\(domain:(.*)\)$/.exec(String(rule))?.[1] ?? [],
    );

    if (scope === 'managed' && network.allowManagedDomainsOnly) return `allowManagedDomainsOnly in ${name}`;
    if (asList(network.deniedDomains).some(coversLoopback)) return `deniedDomains in ${name}`;
    if (unfetchable.some(coversLoopback)) return `a deny rule for WebFetch in ${name}`;
    // The person's own proxy knows nothing of the allow-list.
    if (network.httpProxyPort) return `httpProxyPort in ${name}`;
  }
  return undefined;
}

/** An entry with a port is about another service: wogi's port is new at each launch. */
const coversLoopback = (domain: unknown): boolean => /^(\*|127\.)(?!.*:\d+$)/.test(String(domain).replace(/^\*\./, ''));
