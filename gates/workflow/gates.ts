import type { Gate } from '../gate.js';
import { bugfixScope } from './bugfix-scope.js';
import { commitLog } from './commit-log.js';
import { componentReuse } from './component-reuse.js';
import { deploy } from './deploy.js';
import { phase } from './phase.js';
import { phaseRead } from './phase-read.js';
import { researchEvidence } from './research-evidence.js';
import { routing } from './routing.js';
import { scope } from './scope.js';
import { scopeMutation } from './scope-mutation.js';
import { standards } from './standards.js';
import { strike } from './strike.js';
import { task } from './task.js';
import { todo } from './todo.js';

/** These also judge, afterwards, what an unknown command turned out to change. */
export const EDIT_GATES: readonly Gate[] = [task, phase, scope, bugfixScope, scopeMutation, strike, componentReuse];

export const WORKFLOW_GATES: readonly Gate[] = [
  routing,
  ...EDIT_GATES,
  todo,
  phaseRead,
  researchEvidence,
  commitLog,
  deploy,
  standards,
];
