import * as z from 'zod';
import { matchesAny } from '../../state/files/globs.js';
import { isWithin } from '../../state/files/paths.js';
import { isTest } from '../../state/project/source-files.js';
import { list } from '../../state/text/phrases.js';
import { editsOf, pathsOf } from '../work/edits.js';
import { workflowGate } from '../work/workflow-gate.js';

const EXEMPT = ['package.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'tsconfig.json'];

/** Keeps edits inside the task's declared files, and out of its boundaries. */
export default workflowGate(
  {
    id: 'scope',
    key: 'scopeGating',
    usualMode: 'warn',
    judgesOutcome: true,
    options: { exemptPatterns: z.array(z.string()).default(EXEMPT) },
  },
  (facts, { task }, { exemptPatterns }) => {
    if (!task) return undefined;
    const paths = pathsOf(editsOf(facts));
    const barred = paths.filter(
      (path) => matchesAny(path, task.boundaries) || task.boundaries.some((boundary) => isWithin(boundary, path)),
    );
    if (barred.length > 0) {
      return {
        decision: 'deny',
        isFirm: true,
        reason: `The spec of ${task.id} says not to modify ${list(barred)}.`,
        next: 'Do the work another way, or ask the person to change the spec.',
      };
    }
    const allowed = [...task.files, ...exemptPatterns];
    const stray = task.files.length > 0 ? paths.filter((path) => !matchesAny(path, allowed) && !isTest(path)) : [];
    if (stray.length === 0) return undefined;
    return {
      decision: 'deny',
      reason: `${list(stray)} is outside the scope of ${task.id}.`,
      next: 'Add it with spec_submit, or queue the change with task_add.',
    };
  },
);
