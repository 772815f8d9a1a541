import { shellQuote } from '../../state/text/phrases.js';
import { runOnce, writeAndFinish } from './played-session.js';

/** Runs a command in a played worker's folder, unseen by the gates, as a script's commands are. */
export const inWorktree = (session, command) => session.box.sh(`cd ${shellQuote(session.folder)}; ${command}`);

/** One worker runs a command, and then does its task. Returns the summary, and what the command printed. */
export async function workerRuns(box, command) {
  let output;
  const { summary } = await runOnce(box, 1, (session, id) => {
    output = inWorktree(session, command);
    return writeAndFinish(session, id);
  });
  return { summary, output };
}
