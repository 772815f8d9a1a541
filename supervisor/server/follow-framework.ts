import { signatureOf } from '../../state/files/signature.js';
import { UnreadableFile } from '../../state/files/text.js';
import { Files } from '../../state/files/watched.js';
import { viewOfForeign } from '../../state/frameworks/foreign.js';
import { readForeignPlans } from '../../state/frameworks/read.js';
import { positionFiles, readPosition } from '../../state/session/phase-file.js';
import type { Position } from '../../state/session/position.js';
import type { Session } from '../platform/session.js';

/** Returns a check, to be called often, that brings another framework's phase and tasks into the session when they change. */
export function watchPosition(session: Session): () => void {
  const { project } = session;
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
      session.settings.mode.name === 'follow' ? readForeignPlans(project, files) : { plans: [], problems: [] };
    const position = {
      ...own.position,
      plans: foreign.plans.length > 0 ? foreign.plans.map(viewOfForeign) : undefined,
    };
    if (JSON.stringify(position) !== shown) session.emit({ type: 'position', position });
    shown = JSON.stringify(position);
    // A file may be half written. Its last good value stays, and the fault is named if it lasts.
    const problems = [...(own.problem ? [own.problem] : []), ...foreign.problems];
    session.condition('state', problems.filter((problem) => earlier?.includes(problem) ?? true).join(' ') || undefined);
    earlier = problems;
  };
}
