/** Paths are absolute, with links resolved as far as the program itself would follow them. */
export type Effect = Read | Write | Delete | GitEffect | Run | Act | Unknown;

export interface Read {
  kind: 'read';
  path: string;
  recursive?: boolean;
}

export interface Write {
  kind: 'write';
  path: string;
  /** The text that it writes, where that is known. */
  text?: string;
  /** The file or folder that it copies. */
  from?: string;
  /** How `text` or `from` relates to what was there. Without it they replace it. */
  how?: 'append' | 'attributes' | { replaces: string; everywhere: boolean };
  /** The shell source that makes it, for when nothing else tells what is written. */
  via?: string;
}

export interface Delete {
  kind: 'delete';
  path: string;
  recursive?: boolean;
  /** Only some of what is under the path, as with `find -name`. */
  partial?: boolean;
  /** It selects by something other than a name, and so takes from `.git` and ignored folders too. */
  blind?: boolean;
  /** It lives on under another name. */
  moved?: boolean;
  /** The folder that a `*` empties, of which this is one entry. */
  empties?: string;
}

export type GitAction =
  /** Overwrites changes to tracked files. */
  | { action: 'discard'; paths: string[] }
  /** Removes untracked files. */
  | { action: 'clean'; paths: string[]; ignored: boolean; repositories: boolean }
  /** Moves the whole tree to another state, keeping uncommitted work. */
  | { action: 'move-tree' }
  /** Deletes or rewinds refs. `refs/stash` stands for all stash entries; `applied` ones land in the work tree. */
  | { action: 'drop'; refs: string[]; applied?: boolean }
  | { action: 'force-push' | 'delete-remote' | 'push' | 'commit' | 'bookkeeping' };

export type GitEffect = { kind: 'git'; cwd: string | undefined } & GitAction;

export interface Run {
  kind: 'run';
  argv: string[];
  /** Undefined after a `cd` to a place that is not known. */
  cwd?: string;
  /** The command as a project's rules see it: no quotes, and without words that are only text, such as a message. */
  line: string;
  /** The same, with the program's path and the assignments before it. */
  spelt: string;
  /** The same, after the commands that feed it through a pipe. */
  pipeline: string;
}

/** What a command does to something other than this machine's files: it destroys data there, or sends work out. */
export interface Act {
  kind: 'destroy' | 'publish';
  /** What it does, as the words that follow "would". */
  what: string;
  /** The word of the command that makes it this act. */
  verb: string;
  /** The commands on this machine that lead to it, the innermost first. */
  runs: Run[];
  /** For a database that is a file on this machine. */
  file?: string;
}

export interface Unknown {
  kind: 'unknown';
  why: string;
  /** An inline script's source. */
  code?: string;
  /** It goes on after the call has returned. */
  detached?: boolean;
  /** The command is past a limit, so even what could have been seen in it was not. */
  unjudged?: boolean;
}

export const ofKind = <Kind extends Effect['kind']>(
  effects: readonly Effect[],
  ...kinds: Kind[]
): Extract<Effect, { kind: Kind }>[] =>
  effects.filter((effect): effect is Extract<Effect, { kind: Kind }> => kinds.some((kind) => kind === effect.kind));

export const actsIn = (effects: readonly Effect[]): Act[] => ofKind(effects, 'destroy', 'publish');

/** Git's own commands count, since they run the repository's hooks. */
export const isUnpredictable = (effect: Effect): boolean =>
  effect.kind === 'unknown' || (effect.kind === 'git' && !['drop', 'bookkeeping'].includes(effect.action));

export const mayChangeFiles = (effect: Effect): boolean =>
  effect.kind === 'write' || effect.kind === 'delete' || isUnpredictable(effect);

export const movesTree = (effects: readonly Effect[]): boolean =>
  effects.some((effect) => effect.kind === 'git' && effect.action === 'move-tree');
