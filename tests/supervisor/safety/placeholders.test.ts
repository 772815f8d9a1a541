import { expect, test } from 'vitest';
import { PlayedSession, repositoryWith } from '../../support/played-session.js';
import { task } from '../../support/queue.js';

const PLACE =
  'mkdir -p .claude/.cc-writes && touch .mcp.json .bashrc .claude/agents && chmod 444 .mcp.json .bashrc .claude/agents';

test.each([undefined, 2])(
  "the sandbox's placeholders are no work, and a real file that takes one's place is (workers: %s)",
  async (workers) => {
    const box = await repositoryWith([task('a')]);
    async function agent(session) {
      const run = (command) =>
        session.call('Bash', { command: 'sh work.sh' }, () => void box.sh(`cd '${session.folder}' && ${command}`));
      await run(`${PLACE} && echo a > a.txt && touch .gitkeep && chmod 444 .gitkeep`);
      await run('rm -f .mcp.json && echo {} > .mcp.json');
      await session.done();
    }

    const summary = await (await PlayedSession.open(box, { agent, workers })).run();
    expect(summary.exitCode).toBe(0);
    expect(box.sh('git show --name-only --format= -- . ":!.workflow"')).toBe('.gitkeep\n.mcp.json\na.txt');
    expect(JSON.stringify(summary)).not.toMatch(/bashrc|agents/);
  },
);
