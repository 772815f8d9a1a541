import { join } from 'node:path';
import type { ToolCall } from '../../../gates/calls/tools.js';
import type { Effect } from '../../../gates/effects/effect.js';
import type { Coverage, Facts, SessionFacts } from '../../../gates/facts/facts.js';
import { inForce, type Permission } from '../../../state/review/grants.js';
import type { Launch } from '../../claude/launch/launch.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import { temporaryFolders } from '../../platform/temporary-folders.js';
import type { WorkerIdentity } from '../../protocol/worker.js';

/** How a claude was started. For a worker, what counts is how the main one was. */
interface Start {
  kind: Launch['kind'];
  allowRules?: readonly string[];
}

export interface Surroundings extends Pick<Facts, 'project' | 'settings' | 'guarded' | 'ownFolders'> {
  worker?: WorkerIdentity;
  /** Without these two, a person drives, and claude has no allow rules. */
  launch?: Start & { main?: Start };
  bus?: Pick<EventBus, 'isUnattended'>;
}

/** What the gates are told, by the hook and by `wogi explain` alike. */
export function gatherFacts(
  surroundings: Surroundings,
  call: ToolCall,
  effects: readonly Effect[],
  coverage: Coverage,
  permission: Permission,
): Facts {
  const { project, settings, guarded, ownFolders, worker } = surroundings;
  return {
    project,
    settings,
    session: sessionFacts(surroundings),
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

function sessionFacts({ launch, bus, worker }: Surroundings): SessionFacts {
  const { kind = 'interactive', allowRules = [] } = launch?.main ?? launch ?? {};
  return {
    isUnattended: worker !== undefined || bus?.isUnattended === true,
    isScripted: kind !== 'interactive',
    allowRules,
  };
}
