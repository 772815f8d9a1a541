import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ToolCall } from '../../../gates/calls/tools.js';
import type { Effect } from '../../../gates/effects/effect.js';
import type { Coverage, Facts } from '../../../gates/facts/facts.js';
import { realPath } from '../../../state/files/real-path.js';
import { inForce, type Permission } from '../../../state/review/grants.js';
import { realDisk } from '../../platform/disk.js';
import type { WorkerIdentity } from '../../protocol/worker.js';

const temporaryFolders = [tmpdir(), '/tmp', '/var/tmp', '/dev/shm'].map((folder) => realPath(folder));

export interface Surroundings extends Pick<Facts, 'project' | 'settings' | 'guarded' | 'ownFolders'> {
  worker?: WorkerIdentity;
}

/** What the gates are told, by the hook and by `wogi explain` alike. */
export function gatherFacts(
  { project, settings, guarded, ownFolders, worker }: Surroundings,
  call: ToolCall,
  effects: readonly Effect[],
  coverage: Coverage,
  permission: Permission,
): Facts {
  return {
    project,
    settings,
    guarded,
    ownFolders: settings.members ? [...ownFolders, join(project.root, '.workspace')] : ownFolders,
    call,
    effects,
    coverage,
    temporaryFolders,
    boundary: worker ?? (settings.members && { members: settings.members, barred: [] }),
    permission: inForce(permission, Date.now()),
    disk: realDisk,
  };
}
