import type { Project } from '../../state/project/project.js';
import type { Permission } from '../../state/review/grants.js';
import type { Member } from '../../state/workspace/manifest.js';
import type { ToolCall } from '../calls/tools.js';
import type { Disk } from '../effects/disk.js';
import type { Effect } from '../effects/effect.js';
import type { Settings } from './settings.js';
import type { Edit, Work } from './work.js';

export interface GuardedFile {
  path: string;
  /** The paths by which an effect can reach it, through links. */
  names: string[];
  /**
   * `review`: findings, which need a grant to be deferred. `config`: changed only with the person's word.
   * `state`: wogi's alone. `rules`: the person's alone. `hooks`: Claude's settings, free to change while the hooks stay on.
   */
  role: 'review' | 'config' | 'state' | 'rules' | 'hooks';
}

/** Something in the work tree that checkpoints leave out. */
export interface Gap {
  path: string;
  /** An ignored folder or large ignored file; a `.git`; or a file that is too large or cannot be read. */
  why: 'ignored' | 'repository' | 'unsaved';
  /** For an unsaved file, what git makes of it. Only worked out for calls that depend on it. */
  inGit?: 'modified' | 'untracked';
}

/** What the checkpoint before a call holds: the tree under `root` less its gaps, or nothing, and why. */
export type Coverage = { root: string; gaps: readonly Gap[] } | { root?: undefined; why: string };

export interface SessionFacts {
  /** A run is going, here or in the session whose worker this is. */
  isUnattended: boolean;
  /** wogi was started with `-p` or `--headless`. */
  isScripted: boolean;
  /** Claude's allow rules as they stood when wogi started. The agent can edit the files that hold them. */
  allowRules: readonly string[];
}

/** All that a gate may know about a tool call. */
export interface Facts {
  call: ToolCall;
  effects: readonly Effect[];
  /** Undefined unless the workflow is on. */
  work?: Work;
  /** After an unknown command: the edits that it turned out to make. */
  observed?: Edit[];
  project: Project;
  settings: Settings;
  session: SessionFacts;
  guarded: readonly GuardedFile[];
  /** wogi's own folders, which nothing of the agent's may change. */
  ownFolders: readonly string[];
  temporaryFolders: readonly string[];
  coverage: Coverage;
  /** The grants and the pin in force. */
  permission: Permission;
  /** For a workspace's manager, the members. For a worker, the folders that are not its own. */
  boundary?: { members?: readonly Member[]; barred: readonly string[] };
  /** Findings that were made on the code as it still is. */
  untouched?: readonly string[];
  /** The linked worktrees that the call removes, and that hold no unsaved work. */
  cleanWorktrees?: readonly string[];
  disk: Disk;
}
