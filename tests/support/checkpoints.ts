import { existsSync, lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '../../supervisor/claude/offline/scratch.js';
import { allChanges, summarise } from '../../supervisor/safety/checkpoints/records.js';
import { describePlan } from '../../supervisor/safety/checkpoints/report-undo.js';
import { PlayedSession } from './played-session.js';
import { sandbox } from './test-sandbox.js';

/** A session in guard mode whose commands really run. `home` is files from the home folder, and `limits` the checkpoints'. */
export async function guardedSession({ home = {}, files = {}, limits, isInHome = false, box = sandbox() } = {}) {
  writeFiles(box.home, home);
  box.write(files);
  if (limits) box.configure({ checkpoints: limits });
  if (isInHome) box.project = box.home;
  else box.sh('git init -q && git add -A && git commit -q --allow-empty -m start');
  return withCheckpoints(await PlayedSession.open(box));
}

export function withCheckpoints(session) {
  const { box } = session;
  const { checkpointer } = session.parts;
  const { history } = checkpointer;
  return {
    box,
    session,
    history,
    atHome: (name) => (existsSync(join(box.home, name)) ? readFileSync(join(box.home, name), 'utf8') : undefined),
    async run(command) {
      const told = await session.call('Bash', { command }, () => void box.sh(command));
      await checkpointer.settled();
      return told;
    },
    async verdictOn(command) {
      const call = { tool_name: 'Bash', tool_input: { command }, tool_use_id: `call-${++session.calls}` };
      const { hookSpecificOutput } = await session.hook('PreToolUse', call);
      await session.hook('PostToolBatch', { tool_calls: [call] });
      return hookSpecificOutput?.permissionDecision ?? 'pass';
    },
    /** What each checkpoint changed, newest first. */
    async listed() {
      await checkpointer.settled();
      return (await history.list(100)).map((record) => summarise(allChanges(record)));
    },
    /** Returns the undo's own checkpoint, and a line for each file that it left. */
    async undo(id = undefined) {
      await checkpointer.settled();
      const done = await history.undo(await history.plan(await history.find(id)), 'test');
      return { id: done.record.id, left: describePlan({ ...done, steps: [] }) };
    },
  };
}

/** Every entry under a folder, with its kind, mode and contents, for comparing one moment with another. */
export function contentsOf(folder, except = []) {
  return readdirSync(folder)
    .filter((name) => !except.includes(name))
    .sort()
    .map((name) => {
      const path = join(folder, name);
      const stats = lstatSync(path);
      if (stats.isSymbolicLink()) return [name, 'link', readlinkSync(path)];
      return [
        name,
        stats.mode.toString(8),
        stats.isDirectory() ? contentsOf(path, except) : readFileSync(path, 'utf8'),
      ];
    });
}
