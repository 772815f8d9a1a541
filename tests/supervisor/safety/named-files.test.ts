import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { defaultUserConfig } from '../../../gates/config/user-config.js';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { temporaryFolders } from '../../../supervisor/platform/temporary-folders.js';
import { namedPaths } from '../../../supervisor/safety/checkpoints/named-paths.js';
import { prune } from '../../../supervisor/safety/checkpoints/prune.js';
import { handleCommand } from '../../../supervisor/server/session/commands.js';
import { contentsOf, guardedSession, withCheckpoints } from '../../support/checkpoints.js';
import { startedInShop } from '../../support/shop.js';

const BASHRC = 'export PASSPHRASE=open-sesame\nalias x=exit\n';
const HOME = {
  '.bashrc': BASHRC,
  'dotfiles/zshrc': 'x\ny\n',
  'code/other/main.js': 'main\n',
  'code/other/lib/a.js': 'a\n',
  'code/other/lib/b.js': 'b\n',
};
const NOT_THE_PERSONS = ['.git', '.local', '.config'];

const COMMANDS = [
  'sed -i.bak /x/d ~/.bashrc',
  'rm ~/code/other/main.js',
  'echo new > ~/.bashrc',
  'echo more >> ~/.bashrc',
  'echo new | tee ~/.bashrc ~/.profile',
  'dd if=/dev/null of=$HOME/.bashrc',
  'mv ~/code/other/main.js ~/.bashrc',
  'cp ~/code/other/main.js ~/.bashrc',
  'cd ~/code/other && rm lib/*.js',
  'echo more >> ~/.zshrc',
  'ln -sf .bashrc ~/.zshrc',
  'rm ~/.zshrc',
  'chmod 755 ~/.bashrc',
  'mkdir -p ~/new/deep && echo x > ~/new/deep/file',
  'mv ~/code/other ~/code/moved',
  'cp -R ~/code/other/lib/. ~/dotfiles',
  'rm -r ~/code/other',
  'mv ~/code/other/main.js ~/shop/taken.js',
  'mv ~/shop/src ~/code/src',
  'echo x > ~/shop/src/app.js; rm ~/.bashrc',
  'echo x > ~/shop/data/rows.db',
  'mv ~/shop/data ~/shop/old',
];

describe.each([
  ['a project', {}],
  ['a tree too large for checkpoints', { limits: { maxFiles: 1 } }],
  ['the home folder', { isInHome: true }],
])('in %s', (_place, options) => {
  test('each command is one checkpoint, whose undo is exact and can be undone', async () => {
    const files = { '.gitignore': 'data/\n', 'data/rows.db': 'rows\n', 'src/app.js': 'app\n' };
    const { box, run, undo } = await guardedSession({ home: HOME, files, ...options });
    box.sh('ln -s dotfiles/zshrc ~/.zshrc; chmod 600 ~/.bashrc');
    const now = () => contentsOf(box.home, NOT_THE_PERSONS);
    const before = now();

    for (const command of COMMANDS) {
      await run(command);
      const after = now();
      expect(after, command).not.toEqual(before);

      const { id } = await undo();
      expect(now(), command).toEqual(before);
      const redone = await undo(id);
      expect(now(), command).toEqual(after);
      await undo(redone.id);
    }
  });
});

test('the Write tool is covered outside the project, with the folders that it makes', async () => {
  const { box, session, listed, undo } = await guardedSession();
  const before = contentsOf(box.home, NOT_THE_PERSONS);
  const input = { file_path: join(box.home, 'notes/today.md'), content: 'x' };
  await session.call('Write', input, () => writeFiles(box.home, { 'notes/today.md': 'x' }));

  expect(await listed()).toEqual(['added ~/notes/today.md']);
  await undo();
  expect(contentsOf(box.home, NOT_THE_PERSONS)).toEqual(before);
});

test('the contents are in no diff, event or record', async () => {
  const { session, history, run } = await guardedSession({ home: HOME });
  await run('echo x > ~/.bashrc');
  const checkpoint = await history.find();
  const patch = await history.patch(checkpoint);
  const overlay = await handleCommand({ type: 'list-checkpoints', limit: 5 }, { parts: session.parts, by: 'key' });

  expect(patch).toBe('--- ~/.bashrc\n+++ ~/.bashrc\n(saved by name; its contents are not shown)');
  expect(overlay[0].changes).toBe('changed ~/.bashrc');
  expect(JSON.stringify([session.events, checkpoint])).not.toContain('open-sesame');
});

test.each(['mv ~/.bashrc rc.txt', 'mv .env env.old', 'cp .env env.old', 'mv data open'])(
  'nor are they shown under the name that `%s` gives them, or in its undo',
  async (command) => {
    const files = { '.gitignore': '.env\ndata/\n', '.env': 'A=open-sesame\n', 'data/key': 'open-sesame\n' };
    const { history, run, undo } = await guardedSession({ home: HOME, files });
    await run(`${command}; echo visible > plain.txt`);
    const { id } = await undo();

    for (const checkpoint of [await history.find('1'), await history.find(id)]) {
      const patch = await history.patch(checkpoint);
      expect(patch).toContain('visible');
      expect(patch).not.toContain('open-sesame');
    }
  },
);

test("a file outside is not the task's, and not in what a fresh context is told", async () => {
  const { session } = await startedInShop();
  await withCheckpoints(session).run('echo x > a.txt; echo x > ~/.profile');

  expect(Object.keys(session.parts.workflow.current.state.progress.changed)).toEqual(['a.txt']);
  expect(session.parts.bus.state.recap.changed).toEqual(['a.txt']);
});

test('a recursive delete outside still asks, and a call that is refused saves nothing', async () => {
  const { history, verdictOn, listed } = await guardedSession({ home: HOME });
  expect(await verdictOn('rm ~/.bashrc; wogi grant')).toBe('deny');
  expect(history.records.ids()).toEqual([]);
  expect(await verdictOn('rm -r ~/code/other')).toBe('ask');
  expect(await listed()).toEqual([]);
});

test('a file that was edited since is left', async () => {
  const { box, run, undo, atHome } = await guardedSession({ home: HOME });
  await run('echo agent > ~/.bashrc');
  box.sh('echo mine >> ~/.bashrc');

  expect((await undo()).left).toEqual(['leave       ~/.bashrc (edited since)']);
  expect(atHome('.bashrc')).toBe('agent\nmine\n');
});

test.each(['~/.bashrc', 'notes.txt'])('%s is not removed from its new place if its old name is taken', async (name) => {
  const { box, run, undo } = await guardedSession({ home: HOME, files: { 'notes.txt': BASHRC } });
  await run(`mkdir old && mv ${name} old/kept && echo x > other.txt`);
  box.sh(`echo mine > ${name}`);

  expect((await undo()).left).toContain(`leave       old/kept (holds what was in ${name}, which is left)`);
  expect(box.read('old/kept')).toBe(BASHRC);
  expect(box.read('other.txt')).toBeUndefined();
});

describe('a file over the size limit', () => {
  const LARGE = 'x'.repeat(3000);
  const withLarge = () => guardedSession({ home: { ...HOME, 'large.db': LARGE }, limits: { maxFileMb: 0.001 } });

  test('is named as not saved', async () => {
    const { session, run, listed, undo } = await withLarge();
    await run('rm ~/large.db');

    expect(session.of('notice').at(-1).text).toBe('Not saved before this call (too large, or unreadable): ~/large.db');
    expect(await listed()).toEqual(['deleted ~/large.db (not saved)']);
    expect((await undo()).left).toEqual(['leave       ~/large.db (it was not saved: too large, or unreadable)']);
  });

  test('is not lost by undoing its move over another', async () => {
    const { box, run, undo, atHome } = await withLarge();
    await run('mv ~/large.db ~/.bashrc');
    expect((await undo()).left[0]).toContain('move it away, and undo again');
    expect(atHome('.bashrc')).toBe(LARGE);

    box.sh('mv ~/.bashrc ~/large.db');
    await undo('1');
    expect(atHome('.bashrc')).toBe(BASHRC);
  });
});

test('what the person edits while the call waits for permission is what an undo brings back', async () => {
  const { box, session, undo, atHome } = await guardedSession({ home: HOME });
  await session.call('Bash', { command: 'rm ~/.bashrc' }, async () => {
    box.sh('echo mine > ~/.bashrc');
    await session.parts.checkpointer.renew(() => true);
    box.sh('rm ~/.bashrc');
  });

  await undo();
  expect(atHome('.bashrc')).toBe('mine\n');
});

test('a command in the background is covered when it gets to the file', async () => {
  const { box, session, undo, atHome } = await guardedSession({ home: HOME, isInHome: true });
  await session.call('Bash', { command: 'sleep 9; rm ~/.bashrc' }, () => ({ backgroundTaskId: 'job' }));
  await session.parts.checkpointer.settled();
  rmSync(join(box.home, '.bashrc'));
  await session.stop();

  await undo();
  expect(atHome('.bashrc')).toBe(BASHRC);
});

test('a call in which wogi was killed is undone, also after a later call has changed the same file', async () => {
  const { box, session, run, undo, atHome } = await guardedSession({ home: HOME, isInHome: true });
  const call = { tool_name: 'Bash', tool_input: { command: 'echo 1 > ~/.bashrc' }, tool_use_id: 'killed' };
  await session.hook('PreToolUse', call);
  box.sh('echo 1 > ~/.bashrc');
  await run('echo 2 > ~/.bashrc');

  await undo();
  expect(atHome('.bashrc')).toBe('1\n');
  await undo();
  expect(atHome('.bashrc')).toBe(BASHRC);
});

test('pruning keeps the files of a checkpoint for as long as the checkpoint', async () => {
  const { history, run, undo, atHome } = await guardedSession({ home: HOME, isInHome: true });
  const { checkpoints: limits } = defaultUserConfig();
  const day = 86_400_000;
  await run('rm ~/.bashrc');
  const [{ before }] = (await history.find()).named;

  await prune(history, limits, Date.now() + day);
  await undo();
  expect(atHome('.bashrc')).toBe(BASHRC);

  await prune(history, limits, Date.now() + 20 * day);
  expect(history.shadow.hasObject(before.blob)).toBe(false);
});

test("dependencies, git's own files and claude's plans are not saved, but a hook is", async () => {
  const files = { '.gitignore': 'node_modules/\n', 'node_modules/a/index.js': 'a' };
  const { run, listed } = await guardedSession({ files, home: { '.claude/plans/one.md': 'plan' } });
  await run('rm -rf node_modules; touch .git/index.lock; echo x > ~/.claude/plans/one.md');
  expect(await listed()).toEqual([]);

  await run('rm .git/index.lock; mkdir -p .git/hooks; echo x > .git/hooks/pre-commit');
  expect(await listed()).toEqual(['added .git/hooks/pre-commit']);
});

test('a temporary folder is covered only if the project or the home folder is in it', async () => {
  const [temporary] = temporaryFolders;
  const path = join(temporary, 'out.txt');
  const namedFrom = async (home) => {
    const project = { home, workTree: join(home, 'shop'), claudeHome: join(home, '.claude') };
    return (await namedPaths([{ kind: 'write', path }], { why: 'none' }, { project, ownFolders: [] })).paths;
  };

  expect(await namedFrom('/home/sample')).toEqual([]);
  expect(await namedFrom(join(temporary, 'home'))).toEqual([path]);
});

test("a part of the project's build or dependency folders is not saved, but a look-alike is", async () => {
  const inProject = ['node_modules/a/a.js', 'target/debug/app', 'target/doc/index.html', 'tmp/draft/a.md'];
  const files = {
    '.gitignore': 'node_modules/\ntarget/\ntmp/\n',
    ...Object.fromEntries(inProject.map((name) => [name, 'x'])),
  };
  const { run, listed } = await guardedSession({ home: { 'build/mine/b.md': 'b\n' }, files });
  await run('rm -rf node_modules/a target/debug target/doc/* tmp/draft ~/build/mine');

  expect(await listed()).toEqual(['deleted ~/build/mine/b.md and tmp/draft/a.md']);
});

test("a moved folder counts once against the limit on folders' entries", async () => {
  const home = Object.fromEntries(Array.from({ length: 1100 }, (_, index) => [`many/${index}`, 'x']));
  const { box, session, run, undo } = await guardedSession({ home });
  await run('mv ~/many ~/moved');

  expect(session.of('notice')).toEqual([]);
  expect((await undo()).left).toEqual([]);
  expect(contentsOf(join(box.home, 'many'))).toHaveLength(1100);
});

test('two calls that follow at once, on a file that takes a while to save, are undone one by one', async () => {
  const home = Object.fromEntries(['a', 'b', 'c'].map((name) => [name, name.repeat(5_000_000)]));
  const { box, session, undo, atHome } = await guardedSession({ home: { ...home, z: '0\n' } });
  for (const command of ['echo 1 | tee -a ~/a ~/b ~/c ~/z', 'echo 2 >> ~/z'])
    await session.call('Bash', { command }, () => void box.sh(command));

  await undo();
  expect((await undo()).left).toEqual([]);
  expect(atHome('z')).toBe('0\n');
});
