import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { shareSettingsWithGit } from '../../../supervisor/claude/settings/git-variables.js';
import { isTrustedByClaude } from '../../../supervisor/claude/settings/trust.js';
import { adoptVariables } from '../../../supervisor/platform/git/environment.js';
import { diagnoseGit } from '../../../supervisor/platform/git/health.js';
import { cloneSourceFlag, headOf, identity, isOnBranch } from '../../../supervisor/platform/git/repository.js';
import { git, gitVersion, isAtLeast } from '../../../supervisor/platform/git/run.js';
import { Shadow } from '../../../supervisor/safety/checkpoints/shadow.js';
import { putOnPath } from '../../support/programs.js';
import { sandbox } from '../../support/test-sandbox.js';

afterEach(() => {
  vi.unstubAllEnvs();
  adoptVariables({});
});

function repository(options = {}) {
  const box = sandbox({ files: { 'a.txt': 'a\n' }, ...options });
  box.sh('git init -q; git add -A; git commit -qm start');
  vi.stubEnv('HOME', box.home);
  return box;
}

const variableSeenByGit = (box, name) =>
  git(['show-variable'], { cwd: box.project, config: { 'alias.show-variable': `!echo "$${name}"` } });

describe("git's variables", () => {
  test.for(['GIT_SSH_COMMAND', 'GIT_ASKPASS', 'GIT_LFS_SKIP_SMUDGE', 'GIT_AUTHOR_NAME', 'GIT_CONFIG_KEY_0'])(
    '%s is passed on',
    async (name) => {
      const box = repository();
      vi.stubEnv(name, 'theirs');
      expect(await variableSeenByGit(box, name)).toBe('theirs');
    },
  );

  test.for(['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_ICASE_PATHSPECS'])(
    '%s does not lead wogi astray',
    async (name) => {
      const box = repository();
      vi.stubEnv(name, name.endsWith('PATHSPECS') ? '1' : join(box.root, 'elsewhere'));
      expect(await git(['ls-files', '--', 'a.txt'], { cwd: box.project })).toBe('a.txt');
      expect(await git(['ls-files', '--', 'A.TXT'], { cwd: box.project })).toBe('');
    },
  );

  test('an author that is given stays the author where git knows no committer', async () => {
    const box = repository();
    box.write({ '../.gitconfig': '[user]\nuseConfigOnly = true\n' });
    vi.stubEnv('GIT_CONFIG_NOSYSTEM', '1');
    adoptVariables({ GIT_AUTHOR_NAME: 'Sample', GIT_AUTHOR_EMAIL: 'sample@example.com', GIT_COMMITTER_NAME: '' });
    expect(await identity(box.located)).toEqual({ GIT_COMMITTER_NAME: 'wogi', GIT_COMMITTER_EMAIL: 'wogi@localhost' });
  });

  test("a call's own config is added to the person's", async () => {
    const box = repository();
    vi.stubEnv('GIT_CONFIG_PARAMETERS', "'sample.theirs=1'");
    const listed = await git(['config', '--get-regexp', '^sample'], {
      cwd: box.project,
      config: { 'sample.ours': '2' },
    });
    expect(listed).toBe('sample.theirs 1\nsample.ours 2');
  });

  test("none of the person's config reaches the store of checkpoints", async () => {
    const box = repository();
    box.sh('git config --global sample.file 1');
    vi.stubEnv('GIT_CONFIG_PARAMETERS', "'sample.parameter=1'");
    adoptVariables({ GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'sample.counted', GIT_CONFIG_VALUE_0: '1' });
    const shadow = new Shadow(box.located);
    shadow.create();

    expect(await git(['config', '--list'], { cwd: box.project })).toContain('sample.file');
    expect(await shadow.git(['config', '--list'])).not.toContain('sample.');
  });

  test.for([
    ['the person', '../.claude/settings.json', false, 'set'],
    ['a trusted project', '.claude/settings.json', true, 'set'],
    ['a project that is not trusted', '.claude/settings.json', false, ''],
    ['a project that is not trusted', '.claude/settings.local.json', false, ''],
  ])('env in the settings of %s, in %s', async ([, file, onboarded, seen]) => {
    const box = repository({ onboarded });
    box.write({ [file]: { env: { GIT_SSH_COMMAND: 'set', PATH: '$PATH:/opt/bin' } } });
    shareSettingsWithGit(box.located, [], () => isTrustedByClaude(box.located));
    expect(await variableSeenByGit(box, 'GIT_SSH_COMMAND')).toBe(seen);
  });
});

test("another user's checkout is cloned only if the person's config trusts it", async ({ skip }) => {
  skip(!isAtLeast(await gitVersion(), '2.38'), 'git takes safe.directory from variables since 2.38');
  const box = repository();
  const clone = async () =>
    git(['clone', '-q', '--shared', '--no-checkout', await cloneSourceFlag(box.project), box.project, 'copy'], {
      cwd: box.root,
    });
  vi.stubEnv('GIT_CONFIG_NOSYSTEM', '1');
  vi.stubEnv('GIT_TEST_ASSUME_DIFFERENT_OWNER', '1');
  await expect(clone()).rejects.toThrow('dubious ownership');

  adoptVariables({ GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'safe.directory', GIT_CONFIG_VALUE_0: box.project });
  await clone();
  expect(box.sh('git -C ../../copy rev-parse HEAD')).toBe(box.sh('git rev-parse HEAD'));
});

describe('a failure of git', () => {
  test('names the reason, and not only the consequence', async () => {
    const box = repository();
    const signing = git(['commit', '-S', '--allow-empty', '-m', 'x'], {
      cwd: box.project,
      config: { 'gpg.program': 'false' },
    });
    await expect(signing).rejects.toThrow(/^git commit: error: gpg failed to sign the data.*; fatal: failed to write/);
  });

  test('names an unknown option, and not the usage text', async () => {
    const listing = git(['--literal-pathspecs', 'ls-files', '--novel'], { cwd: repository().project });
    await expect(listing).rejects.toThrow("git ls-files: error: unknown option `novel'");
  });

  test('comes at the time limit that the call sets', async () => {
    const box = repository();
    putOnPath(box, 'git', 'exec sleep 60');
    await expect(git(['status'], { cwd: box.project, seconds: 0.1 })).rejects.toThrow('git status: no answer in 1 s');
  });

  test('is not taken for a commit that is missing', async () => {
    const box = repository();
    const head = await headOf(box.located);
    expect(await isOnBranch(box.project, '1'.repeat(head.length))).toBe(false);

    box.write({ '.git/config': '[broken' });
    await expect(isOnBranch(box.project, head)).rejects.toThrow('bad config');
  });

  test("is not taken for an empty repository, when it is that of Apple's stub", async () => {
    const box = repository();
    putOnPath(box, 'git', 'echo "xcrun: error: invalid active developer path" >&2; exit 1');
    await expect(headOf(box.located)).rejects.toThrow('xcrun: error: invalid active developer path');
  });
});

describe('the diagnosis for doctor', () => {
  test('gives the version, and leaves the repository as it was', async () => {
    const box = repository();
    const index = readFileSync(box.path('.git/index'));
    expect(`git version ${await diagnoseGit(box.located)}`).toBe(box.sh('git --version'));
    expect(box.sh('git for-each-ref refs/wogi')).toBe('');
    expect(readFileSync(box.path('.git/index'))).toEqual(index);
  });

  test.for([
    ['a broken config', { '.git/config': '[broken' }, /bad config.*\nCorrect that setting/],
    ['a broken global config', { '../.gitconfig': '[broken' }, /bad config.*gitconfig\nCorrect that setting/],
    ['a broken index', { '.git/index': 'broken' }, /git status: .*index file.*\nRun "git status"/],
    [
      "a newer git's format",
      { '.git/config': '[core]\nrepositoryformatversion = 1\n[extensions]\nnovel = 1\n' },
      /unknown repository extension.*\n.*Update git/,
    ],
  ])("gives git's error and a fix for %s", async ([, files, expected]) => {
    const box = repository();
    box.write(files);
    await expect(diagnoseGit(box.located)).rejects.toThrow(expected);
  });

  test('finds that no backup ref can be written', async () => {
    const box = repository();
    box.sh('git update-ref refs/wogi HEAD');
    await expect(diagnoseGit(box.located)).rejects.toThrow(/^No backup refs.*git update-ref: .*refs\/wogi/);
  });

  test('names the oldest git that works', async () => {
    const box = repository();
    putOnPath(box, 'git', 'echo git version 2.9.5');
    await expect(diagnoseGit(box.located)).rejects.toThrow(/^2.9.5 is too old.*\nInstall git 2.25 or later/);
  });

  test('warns of a lock that was left behind', async () => {
    const box = repository();
    writeFiles(box.project, { '.git/index.lock': '' });
    expect((await diagnoseGit(box.located)).fix).toBe('If no git is running, remove .git/index.lock.');
  });

  test('warns when GIT_DIR names another repository', async () => {
    const box = repository();
    vi.stubEnv('GIT_DIR', box.path('.git'));
    expect(await diagnoseGit(box.located)).toMatch(/^\d/);

    box.sh('git init -q --bare ../.dotfiles');
    vi.stubEnv('GIT_DIR', join(box.home, '.dotfiles'));
    expect((await diagnoseGit(box.located)).found).toContain('GIT_DIR set to ~/.dotfiles');
  });
});
