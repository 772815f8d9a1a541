import { asRecord } from '../../../state/files/fields.js';
import type { Environment } from '../../../state/project/project.js';
import { effectiveEnv, type SettingsStack } from './stack.js';

const LOOPBACK = '127.0.0.1';

/** A proxy would take claude's connection to wogi's tools, although not its hooks. These variables keep it from that. */
export function bypassProxy(stack: SettingsStack, env: Environment): Environment {
  const given = effectiveEnv(stack, env);
  const hasProxy = Object.entries(given).some(([name, value]) => /^(https?|all)_proxy$/i.test(name) && value);
  const direct = String(given.no_proxy || given.NO_PROXY || '');
  // A star means all hosts only when it stands alone.
  if (!hasProxy || direct === '*') return {};

  const hosts = [direct, LOOPBACK].filter(Boolean).join(',');
  return { NO_PROXY: hosts, no_proxy: hosts };
}

/** A list of hosts in a settings file outranks the environment's, so wogi's then has to be in `--settings` too. */
export function bypassProxyInSettings(stack: SettingsStack, env: Environment): { env?: Record<string, unknown> } {
  const { NO_PROXY, no_proxy } = effectiveEnv(stack, {});
  if (NO_PROXY === undefined && no_proxy === undefined) return {};
  return { env: { ...asRecord(stack.passed.env), ...bypassProxy(stack, env) } };
}
