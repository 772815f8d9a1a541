import type { GateId } from '../state/config/gate-settings.js';
import type { Settings } from '../state/config/settings.js';
import type { Project } from '../state/project/locate.js';
import type { Permission } from '../state/review/grants.js';
import type { Verdict } from '../state/session/events.js';
import type { Member } from '../state/workspace/manifest.js';
import type { Coverage } from './coverage.js';
import type { Disk } from './effects/disk.js';
import type { Effect } from './effects/effect.js';
import type { ToolCall } from './effects/tools.js';
import type { GuardedFile } from './guarded-files.js';
import type { Edit, Work } from './work/work.js';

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
  disk: Disk;
}

/** A gate's answer when it does not pass. Without a `target`, the call's own is shown. */
export type Objection = Omit<Verdict, 'gate' | 'target'> & {
  target?: string;
  /** It stands even where the gate is turned down. */
  isFirm?: boolean;
};

export interface Gate {
  id: GateId;
  /** Whether the call is denied when the gate throws. Otherwise the fault is shown, and the call passes. */
  failsClosed: boolean;
  /** It judges only in workflow mode, and the agent can satisfy it by itself. */
  isForWorkflow?: boolean;
  check(facts: Facts): Objection | undefined;
}

const STRICTNESS = ['warn', 'ask', 'deny'];

/** The strictest, and of equals the first. */
export const strictest = <T extends Pick<Verdict, 'decision'>>(candidates: readonly (T | undefined)[]): T | undefined =>
  candidates
    .filter((candidate) => candidate !== undefined)
    .sort((a, b) => STRICTNESS.indexOf(b.decision) - STRICTNESS.indexOf(a.decision))[0];
