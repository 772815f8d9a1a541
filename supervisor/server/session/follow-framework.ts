import { signatureOf } from '../../../state/files/signature.js';
import { UnreadableFile } from '../../../state/files/text.js';
import { Files } from '../../../state/files/watched.js';
import { viewOfForeign } from '../../../state/frameworks/foreign.js';
import { readForeignPlans } from '../../../state/frameworks/read.js';
import type { Project } from '../../../state/project/project.js';
import { positionFiles, readPosition } from '../../../state/session/phase-file.js';
import type { Position } from '../../../state/session/position.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Config } from '../../platform/live-config.js';

/** Returns a check, to be called often, that brings another framework's phase and tasks into the session when they change. */
export function followFramework({
  project,
  bus,
  config,
}: {
  project: Project;
  bus: EventBus;
  config: Config;
}): () => void {
  const files = new Files();
  let own: { signature: string; position: Position; problem?: string } = { signature: '', position: {} };
  let shown = '';
  let earlier: string[] | undefined;
  return () => {
    const signature = positionFiles(project).map(signatureOf).join();
    try {
      if (signature !== own.signature) own = { signature, position: readPosition(project) };
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      own = { ...own, signature, problem: error.message };
    }
    const foreign =
      config.settings.mode.name === 'follow' ? readForeignPlans(project, files) : { plans: [], problems: [] };
    const position = {
      ...own.position,
      plans: foreign.plans.length > 0 ? foreign.plans.map(viewOfForeign) : undefined,
    };
    if (JSON.stringify(position) !== shown) bus.emit({ type: 'position', position });
    shown = JSON.stringify(position);
    // A file may be half written. Its last good value stays, and the fault is named if it lasts.
    const problems = [...(own.problem ? [own.problem] : []), ...foreign.problems];
    const lasting = problems.filter((problem) => earlier?.includes(problem) ?? true).join(' ');
    // The pane has four lines, which a long path would fill before the cause.
    bus.condition('state', lasting.replaceAll(`${project.root}/`, '') || undefined);
    earlier = problems;
  };
}
