import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../project/project.js';
import { FORMAT_VERSION, readStored } from '../store/own-records.js';
import { updateFile } from '../store/update-file.js';
import { maskValues } from '../text/secrets.js';
import type { Grant } from './grants.js';
import { inForce, permissionSchema } from './grants.js';

/** Holds grants that were made while no wogi ran, for the next launch. */
export const storedGrantsPath = ({ stateDir }: Project): string => join(stateDir, 'grants.json');

export const readStoredGrants = (project: Project, now: number): Grant[] =>
  inForce(readStored(storedGrantsPath(project), permissionSchema) ?? { grants: [] }, now).grants;

export async function storeGrant(project: Project, grant: Grant, now: number): Promise<void> {
  await updateFile(project, storedGrantsPath(project), () =>
    JSON.stringify({ v: FORMAT_VERSION, grants: [...readStoredGrants(project, now), maskValues(grant)] }),
  );
}

/** One launch takes them, so that a later pin cancels them for good. */
export function takeStoredGrants(project: Project, now: number): Grant[] {
  const grants = readStoredGrants(project, now);
  rmSync(storedGrantsPath(project), { force: true });
  return grants;
}
