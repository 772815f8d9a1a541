import { asList, asRecord } from '../files/fields.js';
import type { ClaudeSettings } from './claude-settings.js';

export const allowRulesIn = (settings: ClaudeSettings): string[] =>
  asList(asRecord(settings.permissions).allow).filter((rule) => typeof rule === 'string');

/** The rules in one value of `--allowedTools`. Commas and spaces part them, except within brackets. */
export const splitAllowRules = (text: string): string[] => text.match(/[^\s,(]+(?:\((?:[^()]|\([^()]*\))*\))?/g) ?? [];

/** The command in a rule for Bash, with `*` for any text. The older ending `:*` is written as ` *`. */
export const commandPatternOf = (rule: string): string | undefined =>
  /^Bash\((.*)\)$/s.exec(rule.trim())?.[1]?.replace(/:\*$/, ' *');
