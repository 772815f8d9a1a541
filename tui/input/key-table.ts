import type { UserConfig } from '../../state/config/user-config.js';
import { UserError } from '../../state/errors.js';
import { spelling } from '../../state/files/fields.js';
import { keyLabel, normaliseKey } from './keys.js';

/** Every key of wogi's. The bindings, the help and the footer are all drawn from this. */
export const KEY_TABLE = [
  { action: 'help', keys: ['f1', 'prefix ?'], brief: 'help', does: 'Help' },
  { action: 'grant', keys: ['f2', 'prefix d'], brief: 'grant', does: 'Grant deferrals of review findings' },
  { action: 'autonomy', keys: ['f3', 'prefix p'], brief: 'auto', does: 'Start, pause or resume autonomous mode' },
  {
    action: 'waiting',
    keys: ['f4', 'prefix a'],
    brief: 'approve',
    does: 'What waits for you: approvals and questions',
  },
  { action: 'pin', keys: ['prefix n'], brief: 'pin', does: 'Pin "no deferrals" for 30 minutes' },
  { action: 'allow-once', keys: ['prefix o'], brief: 'once', does: 'Allow the last blocked call, once' },
  { action: 'blocks', keys: ['prefix g'], brief: 'blocks', does: 'Gate blocks in full' },
  { action: 'undo', keys: ['prefix u'], brief: 'undo', does: 'Checkpoints and undo' },
  { action: 'restart', keys: ['prefix r'], brief: 'restart', does: 'Restart claude with a handoff' },
  {
    action: 'next-worker',
    keys: ['prefix w'],
    brief: 'worker',
    does: 'Show the next worker, or the one that needs you',
  },
  { action: 'side-panes', keys: ['prefix s'], brief: 'panes', does: 'Hide or show the side panes' },
  { action: 'quit', keys: ['prefix q'], brief: 'quit', does: 'Quit' },
  {
    action: 'scroll-up',
    keys: ['shift+pageup', 'prefix pageup'],
    brief: 'history',
    does: 'Scroll back through the history',
  },
  { action: 'scroll-down', keys: ['shift+pagedown', 'prefix pagedown'], brief: '', does: 'Scroll forward' },
  { action: 'suspend', keys: ['ctrl+z'], brief: '', does: 'Suspend wogi and claude; "fg" resumes' },
] as const;

export type Action = (typeof KEY_TABLE)[number]['action'];

const DEFAULT_PREFIX = 'ctrl+\\';

/** The table with the person's own bindings laid over it. */
export class Bindings {
  readonly prefix: string | undefined;
  private readonly actions = new Map<string, Action>();

  constructor(custom: UserConfig['keys'], configPath: string) {
    const fail = (name: string, cause: string): never => {
      throw new UserError(`${configPath}: keys.${name}: ${cause}`);
    };
    const names = ['prefix' as const, ...KEY_TABLE.map(({ action }) => action)];
    const chosen = new Map(
      Object.entries(custom).map(([written, value]) => {
        const name = spelling(names, written) ?? fail(written, `no such action; expected one of ${names.join(', ')}`);
        const keys = [value || []].flat().map((text) => {
          const [, prefixed = '', key = ''] = /^(prefix )?\s*(.*)$/is.exec(text.trim()) ?? [];
          return (
            prefixed.toLowerCase() +
            (normaliseKey(key) ??
              fail(written, `"${text}" is not a key; expected one such as "f5", "ctrl+q" or "prefix x"`))
          );
        });
        return [name, keys];
      }),
    );
    this.prefix = (chosen.get('prefix') ?? [DEFAULT_PREFIX])[0];
    // A key that the person has given to one action is taken from the one that had it by default.
    for (const { action, keys } of KEY_TABLE)
      if (!chosen.has(action)) for (const key of keys) this.actions.set(key, action);
    for (const [name, keys] of chosen) {
      for (const key of keys) {
        const rival = [...chosen].find(([other, its]) => other !== name && its.includes(key))?.[0];
        if (rival) fail(name, `"${key}" is also bound to ${rival}`);
        if (name !== 'prefix') this.actions.set(key, name);
      }
    }
  }

  direct(key: string): Action | undefined {
    return this.actions.get(key);
  }

  /** CapsLock may be on. */
  afterPrefix(key: string): Action | undefined {
    return this.actions.get(`prefix ${key}`) ?? this.actions.get(`prefix ${key.toLowerCase()}`);
  }

  /** How to press each of an action's keys. */
  labels(action: Action): string[] {
    return this.keysOf(action).flatMap((key) => {
      if (!key.startsWith('prefix ')) return keyLabel(key);
      return this.prefix ? `${keyLabel(this.prefix)} ${keyLabel(key.slice('prefix '.length))}` : [];
    });
  }

  keysOf(action: Action): string[] {
    return [...this.actions].filter(([, bound]) => bound === action).map(([key]) => key);
  }
}
