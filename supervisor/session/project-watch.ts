import { signatureOf } from '../../state/files/signature.js';
import { UnreadableFile } from '../../state/files/text.js';
import { positionFiles, readPosition } from '../../state/project/position.js';
import type { Session } from './session.js';

/** Returns a check, to be called often, that brings the project's phase and task into the session when they change. */
export function watchPosition(session: Session): () => void {
  let seen = '';
  let isSecondLook = true;
  return () => {
    const current = positionFiles(session.project).map(signatureOf).join();
    if (current === seen) return;
    try {
      session.emit({ type: 'position', position: readPosition(session.project) });
      session.condition('state', undefined);
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      // The file may be half written. The last good value stays, and the fault is named if it lasts.
      if (!isSecondLook) {
        isSecondLook = true;
        return;
      }
      session.condition('state', error.message);
    }
    seen = current;
    isSecondLook = false;
  };
}
