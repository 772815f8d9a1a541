import { type ClaudeSettings, hookKillingVariable } from '../../../state/config/claude-settings.js';
import { asList, asRecord, field } from '../../../state/files/fields.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { type Argument, CLAUDE_SYNTAX } from '../cli/arguments.js';
import { type MainAgent, readMainAgent } from './main-agent.js';
import { hasManagedMcp } from './policy.js';
import { layersOf, type NamedSettings, readSettingsStack, type SettingsStack } from './stack.js';

/** What decides which parts of wogi claude will take. Each function here names a cause, where that can be told before it starts. */
export interface SetUp {
  args: readonly Argument[];
  env: Environment;
  stack: SettingsStack;
  layers: readonly NamedSettings[];
  hasManagedMcp: boolean;
  agent: MainAgent | undefined;
}

const SERVER = 'wogi';
/** The workflow cannot do without this one. */
export const ESSENTIAL_TOOL = 'mcp__wogi__task_done';

export function setUpOf(
  project: Project,
  { args, env, policy }: Pick<SetUp, 'args' | 'env'> & { policy?: ClaudeSettings },
): SetUp {
  const stack = readSettingsStack(project, args, policy);
  const layers = layersOf(project, stack);
  return { args, env, stack, layers, hasManagedMcp: hasManagedMcp(), agent: readMainAgent(project, args, layers) };
}

export function whyHooksAreOff(setUp: SetUp): string | undefined {
  const { args, env, layers } = setUp;
  const flag = args.find((argument) => CLAUDE_SYNTAX.turnsHooksOff.has(argument.flag ?? ''))?.flag;
  if (flag) return `${flag} turns all hooks off. Start wogi without it.`;

  const variable = hookKillingVariable(env);
  if (variable) return `${variable} turns all hooks off. Unset it.`;

  for (const layer of layers) {
    const { name, scope, settings } = layer;
    const key =
      hookKillingVariable(settings.env) ??
      (scope === 'managed' && settings.allowManagedHooksOnly ? 'allowManagedHooksOnly' : undefined);
    if (key) return `${key} in ${name} turns wogi's hooks off. ${fixFor(layer)}`;
  }

  const noPlugins = takesHooksFromPluginsOnly(setUp) && whyNoSideloading(setUp);
  if (noPlugins) return `strictPluginOnlyCustomization and ${noPlugins} turn wogi's hooks off. ${ASK_ADMINISTRATOR}`;

  const disabler = layers.findLast(({ settings }) => settings.disableAllHooks !== undefined);
  if (!disabler?.settings.disableAllHooks) return undefined;
  // wogi can outrank a file's disableAllHooks, but that would also wake the hooks that it was set to silence.
  const wouldWakeOthers = layers.some(
    ({ settings }) => Object.keys({ ...asRecord(settings.hooks), ...asRecord(settings.enabledPlugins) }).length > 0,
  );
  const canOverride = !wouldWakeOthers && disabler.scope !== 'flag' && disabler.scope !== 'managed';
  return canOverride ? undefined : `disableAllHooks in ${disabler.name} turns all hooks off. ${fixFor(disabler)}`;
}

export const takesHooksFromPluginsOnly = (setUp: SetUp): boolean =>
  managedLayers(setUp).some(({ settings: { strictPluginOnlyCustomization: locked } }) =>
    Array.isArray(locked) ? locked.includes('hooks') : locked === true,
  );

/** With this, claude refuses to start if it is given `--plugin-dir` or `--mcp-config`. */
export function whyNoSideloading(setUp: SetUp): string | undefined {
  const layer = managedLayers(setUp).find(({ settings }) => settings.disableSideloadFlags);
  return layer && `disableSideloadFlags in ${layer.name}`;
}

/** `url` is where wogi would serve its tools. */
export function whyToolsAreOff(setUp: SetUp, url: string): string | undefined {
  const policy = whyNoSideloading(setUp) ?? (setUp.hasManagedMcp ? "your organisation's managed-mcp.json" : undefined);
  if (policy) return `${policy} keeps claude from taking wogi's tools. ${ASK_ADMINISTRATOR}`;
  return whyServerIsBarred(setUp, url) ?? whyToolsAreDenied(setUp) ?? whyAgentLacksTools(setUp);
}

/** Names what outranks the rule by which wogi allows its own tools. */
export function whyToolsNeedApproval(setUp: SetUp): string | undefined {
  const asker = setUp.layers.find((each) => hasRuleForTools(each, 'ask'));
  if (asker)
    return `An ask rule in ${asker.name} has claude ask before each of wogi's tools. ${fixFor(asker, NAME_OTHERS)}`;

  const layers = managedLayers(setUp);
  const layer = layers.find(({ settings }) => settings.allowManagedPermissionRulesOnly);
  const isAllowed = layers.some((each) => hasRuleForTools(each, 'allow'));
  return layer && !isAllowed
    ? `allowManagedPermissionRulesOnly in ${layer.name} has claude ask before each of wogi's tools. Ask your administrator to allow "mcp__wogi__*".`
    : undefined;
}

export const ASK_ADMINISTRATOR = 'Only your administrator can change that.';
const NAME_OTHERS = 'Name the other servers one by one.';

const fixFor = ({ scope }: NamedSettings, own = 'Remove it.'): string =>
  scope === 'managed' ? ASK_ADMINISTRATOR : own;

const managedLayers = ({ layers }: SetUp): NamedSettings[] => layers.filter(({ scope }) => scope === 'managed');

function whyServerIsBarred(setUp: SetUp, url: string): string | undefined {
  const hasName = (entry: unknown): boolean => field(entry, 'serverName') === SERVER;
  const hasUrl = (entry: unknown): boolean => matchesUrl(field(entry, 'serverUrl'), url);

  const denier = setUp.layers.find(({ settings }) =>
    asList(settings.deniedMcpServers).some((entry) => hasName(entry) || hasUrl(entry)),
  );
  if (denier) return `deniedMcpServers in ${denier.name} bars wogi's tools. ${fixFor(denier, 'Remove that entry.')}`;

  const isManagedOnly = managedLayers(setUp).some(({ settings }) => settings.allowManagedMcpServersOnly);
  const lists = (isManagedOnly ? managedLayers(setUp) : setUp.layers).filter(({ settings }) =>
    Array.isArray(settings.allowedMcpServers),
  );
  const entries = lists.flatMap(({ settings }) => asList(settings.allowedMcpServers));
  // Once the list has any URL, a name no longer admits an http server.
  const isByUrl = entries.some((entry) => field(entry, 'serverUrl'));
  const list = lists.at(-1);
  if (!list || entries.some(isByUrl ? hasUrl : hasName)) return undefined;

  const entry = JSON.stringify(isByUrl ? { serverUrl: 'http://127.0.0.1:*/mcp' } : { serverName: SERVER });
  const add = list.scope === 'managed' ? 'Ask your administrator to add' : 'Add';
  return `allowedMcpServers in ${list.name} leaves out wogi's tools. ${add} ${entry} to it.`;
}

function whyToolsAreDenied({ args, layers }: SetUp): string | undefined {
  const flag = args.find(
    ({ flag = '', values }) =>
      /^--disallowed-?tools$/i.test(flag) && values.flatMap((value) => value.split(/[\s,]+/)).some(coversTools),
  )?.flag;
  if (flag) return `${flag} bars wogi's tools. ${NAME_OTHERS}`;

  const layer = layers.find((each) => hasRuleForTools(each, 'deny'));
  return layer && `A deny rule in ${layer.name} bars wogi's tools. ${fixFor(layer, NAME_OTHERS)}`;
}

function whyAgentLacksTools({ agent }: SetUp): string | undefined {
  if (agent?.disallowedTools?.some(coversTools))
    return `disallowedTools of the agent in ${agent.source} bars wogi's tools. ${NAME_OTHERS}`;
  if (agent?.tools && !agent.tools.some(coversTools))
    return `The agent in ${agent.source} has a list of tools without wogi's. Add mcp__wogi__* to it.`;
  return undefined;
}

const hasRuleForTools = ({ settings }: NamedSettings, kind: 'allow' | 'ask' | 'deny'): boolean =>
  asList(field(settings.permissions, kind)).some(coversTools);

const coversTools = (rule: unknown): boolean =>
  rule === `mcp__${SERVER}` || matchesWildcards(String(rule), ESSENTIAL_TOOL);

/** A pattern with no path stands for all paths. */
function matchesUrl(pattern: unknown, url: string): boolean {
  if (typeof pattern !== 'string') return false;
  return matchesWildcards(pattern, url) || matchesWildcards(pattern, new URL(url).origin);
}

function matchesWildcards(pattern: string, text: string): boolean {
  const literals = pattern.split('*').map((part) => part.replace(/\W/g, '\\$&'));
  return new RegExp(`^${literals.join('.*')}$`).test(text);
}
