import { Files } from '../files/watched.js';
import type { Project } from '../project/project.js';
import { readClaudeCodeWorkflow } from './claude-code-workflow.js';
import type { ForeignPlan } from './foreign.js';
import { readForge } from './forge.js';
import { readGuardrail } from './guardrail.js';

/** Every plan of every other framework in the project, those that are being worked on first. Nothing is written or run. */
export function readForeignPlans(
  project: Project,
  files: Files = new Files(),
): { plans: ForeignPlan[]; problems: string[] } {
  files.problems = [];
  const plans = [
    ...readClaudeCodeWorkflow(project.root, files),
    ...readForge(project.root, files),
    ...readGuardrail(project, files),
  ];
  const urgency = ({ tasks, phase = '' }: ForeignPlan): number =>
    tasks.some(({ status }) => status === 'in progress')
      ? 0
      : /^complete/i.test(phase) || (tasks.length > 0 && tasks.every(({ status }) => status === 'completed'))
        ? 2
        : 1;
  return { plans: plans.sort((a, b) => urgency(a) - urgency(b)), problems: files.problems };
}
