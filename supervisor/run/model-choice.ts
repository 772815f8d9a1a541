import { clip } from '../../state/text/phrases.js';
import { oneLine } from '../../state/text/printable.js';
import { refusedModels } from '../claude/models.js';
import type { RunDeps } from './run-deps.js';

/** The model that the config wants, unless the API has refused it. Undefined stands for the person's own model. */
export const servedModel = ({ project }: RunDeps, wanted: string | undefined): string | undefined =>
  wanted !== undefined && refusedModels(project).has(wanted) ? undefined : wanted;

/** If claude runs on a model from the config, and can be restarted, the run goes on without that model. */
export function dropChosenModel({ project, bus, restarter }: RunDeps, error: string): boolean {
  const { model } = restarter;
  if (model === undefined || restarter.whyNoRestart()) return false;

  refusedModels(project).add(model);
  bus.notice('warn', 'run', `The run goes on with your own model, since ${model} failed: ${clip(oneLine(error), 300)}`);
  return true;
}
