import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { shareSettingsWithGit } from '../../../supervisor/claude/settings/git-variables.js';
import { adoptVariables } from '../../../supervisor/platform/git/environment.js';
import { showGitHealth } from '../../../supervisor/platform/git/health.js';
import { gitVersion, isAtLeast } from '../../../supervisor/platform/git/run.js';
import { PlayedSession, repositoryWith } from '../../support/played-session.js';

const DROP = 'git branch -D spike';
const SAFE = { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'safe.directory', GIT_CONFIG_VALUE_0: '*' };
const takesSafeDirectory = isAtLeast(await gitVersion(), '2.38');

afterEach(() => {
  vi.unstubAllEnvs();
  adoptVariables({});
});

/** A repository whose branch `spike` alone holds a commit. */
async function withSpike() {
  const box = await repositoryWith([], { config: { process: 'light' } });
  box.sh('git switch -qc spike; git commit -q --allow-empty -m spike; git switch -q -');
  vi.stubEnv('HOME', box.home);
  vi.stubEnv('GIT_CONFIG_NOSYSTEM', '1');
  return Object.assign(box, { spike: box.sh('git rev-parse spike') });
}

function setVariables(box, variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  Object.assign(box.env, variables);
}

/** Git's own switch for its tests, since only root can give a folder away. */
const giveAway = (box) => setVariables(box, { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' });

const backups = (box, git = 'git') => box.sh(`${git} for-each-ref --format='%(objectname)' refs/wogi`);

async function runAsAgent(box, command) {
  const session = await PlayedSession.open(box);
  await session.call('Bash', { command }, () => void box.sh(command));
  return session;
}

async function verdictOn(session, command) {
  const call = { tool_name: 'Bash', tool_input: { command }, tool_use_id: command };
  return (await session.hook('PreToolUse', call)).hookSpecificOutput;
}

test.for(['the shell', "claude's settings"])(
  "a branch is kept in another user's checkout, when safe.directory comes from %s",
  async (source, { skip }) => {
    skip(!takesSafeDirectory, 'git takes safe.directory from variables since 2.38');
    const box = await withSpike();
    giveAway(box);
    expect(() => box.sh('git status')).toThrow('dubious ownership');

    if (source === 'the shell') setVariables(box, SAFE);
    else {
      box.write({ '../.claude/settings.json': { env: SAFE } });
      Object.assign(box.env, SAFE);
      shareSettingsWithGit(box.located, [], () => false);
    }
    const session = await runAsAgent(box, DROP);

    expect(backups(box)).toBe(box.spike);
    expect(session.parts.bus.state.conditions).toEqual({});
  },
);

test('where git fails, dropping a branch asks, the screen says why, and files are still saved', async () => {
  const box = await withSpike();
  const config = box.read('.git/config');
  box.write({ '.git/config': '[core]\nrepositoryformatversion = 1\n[extensions]\nnovel = 1\n' });
  const session = await PlayedSession.open(box);
  const { bus, checkpointer } = session.parts;

  await showGitHealth(box.located, bus);
  expect(bus.state.conditions.git).toMatch(/^No backup refs, commits or workers.*unknown repository extension/);
  const verdict = await verdictOn(session, DROP);
  expect(verdict.permissionDecision).toBe('ask');
  expect(verdict.permissionDecisionReason).toContain('unknown repository extension');
  expect((await verdictOn(session, 'npm run build'))?.permissionDecision).toBeUndefined();
  expect((await checkpointer.save(box.project, [])).snapshot).toBeDefined();

  box.write({ '.git/config': config });
  expect((await verdictOn(session, `${DROP} `))?.permissionDecision).toBeUndefined();
  expect(bus.state.conditions.git).toBeUndefined();
});

test('one broken ref does not keep the others from being backed up', async ({ skip }) => {
  const box = await withSpike();
  skip(box.read('.git/reftable/tables.list') !== undefined, 'this git keeps no refs in files');
  box.write({ '.git/refs/heads/spike 2': `${box.spike}\n` });
  await runAsAgent(box, DROP);
  expect(backups(box)).toBe(box.spike);
});

test('a branch is kept in the repository that GIT_DIR names', async () => {
  const box = await withSpike();
  box.sh('git clone -q --bare . ../.dotfiles');
  setVariables(box, { GIT_DIR: join(box.home, '.dotfiles'), GIT_WORK_TREE: box.home });
  await runAsAgent(box, DROP);
  expect(backups(box)).toBe(box.spike);
});

test.for([
  ['a bare repository', 'git clone -q --bare . ../mirror.git', 'git -C ../mirror.git'],
  ['a repository of dotfiles', 'git clone -q --bare . ../.dots', 'git --git-dir=$HOME/.dots --work-tree=$HOME'],
  ['a repository in the home folder', 'mv .git ..', 'git'],
])('a branch is kept in %s', async ([, setUp, git]) => {
  const box = await withSpike();
  box.sh(setUp);
  await runAsAgent(box, `${git} branch -D spike`);
  expect(backups(box, git)).toBe(box.spike);
});

test('where git fails, a file that is too large to save is not taken for unchanged', async () => {
  const box = await withSpike();
  box.configure({ checkpoints: { maxFileMb: 0.001 } });
  box.write({ 'README.md': 'x'.repeat(3000), '.git/index': 'broken' });
  const verdict = await verdictOn(await PlayedSession.open(box), 'git reset --hard');
  expect(verdict?.permissionDecision).toBe('ask');
  expect(verdict.permissionDecisionReason).toContain('index file');
});
