import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Effect } from '../../../gates/effects/effect.js';
import type { ToolCall } from '../../../gates/effects/tools.js';
import type { Coverage, Facts } from '../../../gates/facts/facts.js';
import { realPath } from '../../../state/files/real-path.js';
import { inForce, type Permission } from '../../../state/review/grants.js';
import { realDisk } from '../../platform/disk.js';
import type { Session } from '../../platform/session.js';

const temporaryFolders = [tmpdir(), '/tmp', '/var/tmp', '/dev/shm'].map((folder) => realPath(folder));

type Setting = Pick<Session, 'project' | 'settings' | 'guarded' | 'ownFolders'> & Partial<Pick<Session, 'post'>>;

/** What the gates are told, by the hook and by `wogi explain` alike. */
export function gatherFacts(
  { project, settings, guarded, ownFolders, post }: Setting,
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
    boundary: post ?? (settings.members && { members: settings.members, barred: [] }),
    permission: inForce(permission, Date.now()),
    disk: realDisk,
  };
}
