import { relative, resolve } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import type { ClaudeInfo } from '../../claude/launch/claude-info.js';
import type { Inbox } from '../../platform/inbox.js';
import type { Claims } from '../../verify/checks/evidence.js';
import type { ProofDeps } from '../../verify/proof/evaluator.js';
import type { ReviewDeps } from '../../verify/review/code-review.js';
import type { CurrentTask } from '../current/current-task.js';
import type { Routing } from '../current/routing.js';

export interface PhaseDeps extends ReviewDeps, ProofDeps {
  inbox: Inbox;
  claude: ClaudeInfo;
  current: CurrentTask;
  routing: Routing;
}

/** What comes with the request for a move. */
export type MoveRequest = Omit<Claims, 'constraints'>;

/** Paths as the agent gives them, from the project's root. Those outside it are left out. */
export const fromProjectRoot = ({ root }: Project, paths: readonly string[] = []): string[] =>
  paths.map((path) => relative(root, resolve(root, path))).filter((path) => path !== '' && !path.startsWith('../'));
