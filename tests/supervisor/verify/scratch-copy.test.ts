import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ScratchCopy } from '../../../supervisor/verify/copy/scratch-copy.js';
import { sandbox } from '../../support/test-sandbox.js';

async function copied(files, { sources = [], setUp = 'true' } = {}) {
  const box = sandbox({ files });
  box.sh(setUp);
  const copy = new ScratchCopy(box.located, sources);
  await copy.create(new AbortController().signal);
  const top = copy.translate(box.project);
  return { box, copy, top, read: (name) => readFileSync(join(top, name), 'utf8') };
}

test('a copy has the ignored files, the history and the neighbours, and no cache', async () => {
  const files = {
    '.gitignore': '.env\n',
    '.env': 'A=1\n',
    '../lib/a.js': 'a\n',
    '__pycache__/a.pyc': '',
    'build/CMakeCache.txt': '',
  };
  const { box, top, read } = await copied(files, {
    setUp: 'git init -q; git add .gitignore; git commit -qm one; git tag v1',
  });

  expect([read('.env'), read('../lib/a.js')]).toEqual(['A=1\n', 'a\n']);
  expect(readdirSync(top).sort()).toEqual(['.env', '.git', '.gitignore']);
  expect(box.sh(`git -C '${top}' describe --tags`)).toBe('v1');
});

test("files are taken back and restored in the copy alone, even one that is shared with the person's", async () => {
  const { box, copy, top, read } = await copied({ 'node_modules/a/index.js': 'new\n', 'made.js': 'made\n' });
  copy.set(
    new Map([
      ['node_modules/a/index.js', Buffer.from('old\n')],
      ['made.js', undefined],
    ]),
  );
  expect([read('node_modules/a/index.js'), existsSync(join(top, 'made.js'))]).toEqual(['old\n', false]);
  expect([box.read('node_modules/a/index.js'), box.read('made.js')]).toEqual(['new\n', 'made\n']);

  copy.set(new Map());
  expect([read('node_modules/a/index.js'), read('made.js')]).toEqual(['new\n', 'made\n']);
});

test('a workspace link leads to the package in the copy, whether it is relative or absolute', async () => {
  const setUp = 'mkdir node_modules; ln -s ../packages/a node_modules/one; ln -s "$PWD/packages/a" node_modules/two';
  const { top } = await copied({ 'packages/a/index.js': '' }, { setUp });
  for (const name of ['one', 'two'])
    expect(realpathSync(join(top, 'node_modules', name))).toBe(join(top, 'packages/a'));
});

test('an editable install leads to the copy, from a virtual environment in the project or outside it', async () => {
  const files = { '.venv/pyvenv.cfg': '', '.venv/lib/site-packages/a.py': '', 'src/shop/__init__.py': '' };
  const setUp = 'echo "$PWD/src" > .venv/lib/site-packages/shop.pth';
  const { box, copy, top, read } = await copied(files, { setUp, sources: ['src/shop/__init__.py'] });

  expect(read('.venv/lib/site-packages/shop.pth')).toBe(`${top}/src\n`);
  expect(box.read('.venv/lib/site-packages/shop.pth')).toBe(`${box.project}/src\n`);
  expect(copy.environment({ PATH: `${box.project}/.venv/bin:${box.project}-tools` })).toMatchObject({
    PATH: `${top}/.venv/bin:${box.project}-tools`,
    PYTHONPATH: `${top}/src`,
  });
});

test('a copy never builds into a target folder that the person uses', async () => {
  const { copy, top } = await copied({ 'Cargo.toml': '' });
  expect(copy.environment({ CARGO_TARGET_DIR: '/shared' }).CARGO_TARGET_DIR).toBe(`${top}/target`);
});

test('nothing is written through a link that leaves the copy', async () => {
  const { box, copy } = await copied({ '../lib/a.js': 'theirs\n' }, { setUp: 'ln -s ../lib lib' });
  expect(() => copy.set(new Map([['lib/a.js', undefined]]))).toThrow('leaves the project');
  expect(box.read('../lib/a.js')).toBe('theirs\n');
});

test('removing a copy takes nothing that it links to, and the next one clears what a killed wogi left', async () => {
  const { box, copy, top } = await copied({ '../lib/a.js': 'a\n' });
  const copies = dirname(dirname(top));
  await copy.remove();
  expect([readdirSync(copies), box.read('../lib/a.js')]).toEqual([[], 'a\n']);

  mkdirSync(join(copies, '99999999-abc'));
  await new ScratchCopy(box.located, []).create(new AbortController().signal);
  expect(readdirSync(copies)).toEqual([expect.stringMatching(`^${process.pid}-`)]);
});

test("a client that is generated among the packages is the copy's own", async () => {
  const { box, top } = await copied({ 'node_modules/.client/index.js': 'new\n' });
  box.sh(`echo old > '${top}/node_modules/.client/index.js'`);
  expect(box.read('node_modules/.client/index.js')).toBe('new\n');
});

test("Rust's files count as new, so that no test keeps the real folder's path from an old build", async () => {
  const { top } = await copied({ 'tests/cli.rs': '', 'a.c': '' }, { setUp: 'touch -t 200001010000 tests/cli.rs a.c' });
  const isOld = (name) => statSync(join(top, name)).mtime.getFullYear() === 2000;
  expect([isOld('tests/cli.rs'), isOld('a.c')]).toEqual([false, true]);
});

test("a test that writes into an installed package leaves the person's copy as it was", async () => {
  const files = { 'node_modules/a/data.json': 'new\n', '.venv/pyvenv.cfg': '', '.venv/lib/b.py': 'new\n' };
  const { box, top } = await copied(files);
  box.sh(`cd '${top}'; echo old > node_modules/a/data.json; echo old > .venv/lib/b.py`);
  expect([box.read('node_modules/a/data.json'), box.read('.venv/lib/b.py')]).toEqual(['new\n', 'new\n']);
});
