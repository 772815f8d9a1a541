import type { Settings } from '../../../gates/facts/settings.js';
import type { Evidence } from '../checks/evidence.js';

/** What a task did that makes its checks easier to pass. Each goes on from "This task". */
export function flagsFor({ state, testChanges, checkChanges }: Evidence, settings: Settings): string[] {
  const { scripts, withdrawn, steps } = state.progress;
  const hasOtherScripts = scripts !== undefined && scripts !== JSON.stringify(settings.scripts);
  return [
    ...testChanges.weakened,
    ...checkChanges.map(({ path }) => `changed the check commands in ${path}`),
    ...(hasOtherScripts ? ['changed the check commands in the config'] : []),
    ...withdrawn.map((text) => `withdrew the criterion, or the command for, "${text}"`),
    ...Object.entries(steps).flatMap(([id, { isSkipped }]) => (isSkipped ? `skipped ${id}, on a person's word` : [])),
  ];
}
