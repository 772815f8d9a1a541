import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { defaultUserConfig } from '../../../gates/config/user-config.js';
import { attempt } from '../../../state/errors.js';
import { realPath } from '../../../state/files/real-path.js';
import { History } from '../../../supervisor/safety/checkpoints/history.js';
import { Inventory } from '../../../supervisor/safety/checkpoints/inventory.js';
import { prune } from '../../../supervisor/safety/checkpoints/prune.js';
import { summarise } from '../../../supervisor/safety/checkpoints/records.js';
import { Scanner } from '../../../supervisor/safety/checkpoints/scanner.js';
import { takesAnyBytesInNames } from '../../support/platform.js';
import { Sandbox } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';

function recorder(box, custom = {}) {
  const limits = { ...defaultUserConfig().checkpoints, ...custom };
  const history = new History(box.located, limits);
  const scanner = new Scanner(history.shadow, box.project, { limits, forced: [], barred: [] });
  const record = async (act, at = Date.now()) => {
    const opened = history.records.add({
      at,
      session: 's',
      kind: 'call',
      call: 'test',
      root: box.project,
      before: await scanner.snapshot(),
    });
    await (typeof act === 'string' ? box.sh(act) : act());
    return history.close(opened, await scanner.snapshot());
  };
  return {
    history,
    scanner,
    limits,
    record,
    undo: async (checkpoint) => history.undo(await history.plan(checkpoint), 's'),
  };
}

/** Every entry under a folder, with its kind, mode and bytes. */
const listing = (folder) =>
  readdirSync(Buffer.from(folder, 'latin1'), 'latin1')
    .sort()
    .filter((name) => name !== '.git')
    .map((name) => {
      const path = Buffer.from(`${folder}/${name}`, 'latin1');
      const stats = lstatSync(path);
      if (stats.isSymbolicLink()) return [name, 'link', readlinkSync(path)];
      return [
        name,
        stats.mode.toString(8),
        stats.isDirectory() ? listing(`${folder}/${name}`) : readFileSync(path, 'hex'),
      ];
    });

test('undo restores any generated tree exactly, and an undo can be undone', async () => {
  const path = fc
    .array(fc.constantFrom('a', 'b', 'c d', '-é', ':x\n*'), { minLength: 1, maxLength: 3 })
    .map((parts) => parts.join('/'));
  const bytes = fc.oneof(fc.uint8Array({ maxLength: 6 }), fc.constantFrom('a\r\nb\r\n', '$Id$\n'));
  const step = fc.record({
    act: fc.constantFrom('write', 'write', 'link', 'folder', 'remove', 'chmod', 'move'),
    path,
    other: path,
    bytes,
    mode: fc.constantFrom(0o700, 0o755, 0o750, 0o600, 0o644, 0o444),
  });
  const apply = (root, steps) => {
    for (const { act, path: name, other, bytes: contents, mode } of steps) {
      const [target, source] = [join(root, name), join(root, other)];
      if ([target, source].some((each) => realPath(dirname(each)) !== dirname(each))) continue;
      // A step that does not fit the tree as it is, such as a file under a file, is passed over.
      attempt(() => {
        if (act === 'chmod')
          return (
            lstatSync(target).isSymbolicLink() ||
            chmodSync(target, lstatSync(target).isDirectory() ? mode | 0o700 : mode)
          );
        mkdirSync(dirname(target), { recursive: true });
        if (act !== 'write' || !attempt(() => lstatSync(target).isFile()))
          rmSync(target, { recursive: true, force: true });
        if (act === 'write') writeFileSync(target, contents, { mode });
        if (act === 'link') symlinkSync(other, target);
        if (act === 'folder') mkdirSync(target, mode | 0o700);
        if (act === 'move') renameSync(source, target);
      });
    }
  };
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.array(step, { minLength: 1, maxLength: 8 }), { minLength: 2, maxLength: 4 }),
      async ([first, ...calls]) => {
        const box = new Sandbox({ files: { '.gitattributes': '* text eol=lf ident\n' } });
        const { record, undo } = recorder(box);
        apply(box.project, first);
        for (const steps of calls) {
          const before = listing(box.project);
          const checkpoint = await record(() => apply(box.project, steps));
          const after = listing(box.project);
          const undone = await undo(checkpoint);
          expect(listing(box.project)).toEqual(before);
          await undo(undone.record);
          expect(listing(box.project)).toEqual(after);
        }
        await box.close();
      },
    ),
    { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 40) },
  );
}, 600_000);

test("the repository's index, stash, refs and hooks are untouched", async () => {
  const box = sandbox({ fixture: true });
  const before = listing(box.path('.git'));
  const { record, undo } = recorder(box);
  await undo(await record('rm -r src notes.txt'));
  expect(box.read('src/app.js')).toContain('KEEP_EDIT');
  expect(listing(box.path('.git'))).toEqual(before);
});

test('a file that was edited since is named and left', async () => {
  const box = sandbox({ files: { a: '1', b: '1' } });
  const { record, undo } = recorder(box);
  const checkpoint = await record('echo 2 > a; echo 2 > b; mkdir new; echo 2 > new/c');
  box.write({ b: 'mine', 'new/d': 'mine', e: 'mine' });
  expect((await undo(checkpoint)).left.map(({ change, why }) => [change.path, why])).toEqual([
    ['b', 'edited since'],
    ['new', 'holds other files now'],
  ]);
  expect(['a', 'b', 'new/c', 'new/d', 'e'].map((name) => box.read(name))).toEqual([
    '1',
    'mine',
    undefined,
    'mine',
    'mine',
  ]);
});

test('a small ignored file is saved and never shown; an ignored folder is not saved', async () => {
  const box = sandbox({ fixture: true, files: { '.gitignore': '.env\ndist/\n', '.env': 'KEY=old-secret' } });
  const { record, undo, history } = recorder(box);
  const checkpoint = await record('echo KEY=new-secret > .env; rm -r dist; echo seen >> notes.txt');
  expect(summarise(checkpoint.changes)).toBe('changed .env and notes.txt');
  expect(await history.patch(checkpoint)).toMatch(/^(?![\s\S]*secret)[\s\S]*\+seen/);
  await undo(checkpoint);
  expect(box.read('.env')).toBe('KEY=old-secret');
});

test('a tracked file in an ignored folder, a nested repository and a name that is not UTF-8 are saved', async () => {
  const box = sandbox({ fixture: true, files: { 'lib/a': 'nested' } });
  box.sh('git add -f dist/out.js; git -C lib init -q; echo x > café');
  if (takesAnyBytesInNames()) box.sh('echo x > "$(printf \'caf\\351\')"');
  const before = listing(box.project);
  const { record, undo } = recorder(box);
  await undo(await record('rm -r dist lib/a caf*'));
  expect(listing(box.project)).toEqual(before);
});

test('files that only stop or start being ignored are neither added nor deleted', async () => {
  const box = sandbox({ fixture: true });
  const { record, undo } = recorder(box);
  const checkpoint = await record('echo docs/ > .gitignore');
  expect(summarise(checkpoint.changes)).toBe('changed .gitignore');
  await undo(checkpoint);
  expect(box.read('dist/out.js')).toBe('built\n');
});

test('a change that keeps the size and the time is seen', async () => {
  const box = sandbox({ files: { a: 'one', b: 'two' } });
  box.sh('touch -t 202001010000 a b');
  const { record } = recorder(box);
  expect(summarise((await record('cp -p b a')).changes)).toBe('changed a');
});

test('a file over the size limit is a gap, and a tree over the limit has no checkpoints', async () => {
  const box = sandbox({ files: { big: 'x'.repeat(3000), a: '', b: '' } });
  const { scanner } = recorder(box, { maxFileMb: 0.001 });
  await scanner.snapshot();
  expect(scanner.gaps).toEqual([{ path: box.path('big'), why: 'unsaved' }]);
  await expect(recorder(box, { maxFiles: 2 }).scanner.snapshot()).rejects.toThrow('over 2 files');
});

test('checkpoints go on after their store is removed', async () => {
  const box = sandbox({ files: { a: '1' } });
  const { record, undo } = recorder(box);
  await record('echo 2 > a');
  rmSync(box.located.stateHome, { recursive: true });
  await undo(await record('rm a'));
  expect(box.read('a')).toBe('2\n');
});

test('pruning goes by age, then by size, and what is left still undoes', async () => {
  const box = sandbox();
  const { record, undo, history, limits } = recorder(box);
  const day = 86_400_000;
  const made = [];
  for (const age of [20, 4, 3, 2, 1])
    made.push(await record('head -c 300000 /dev/urandom > a', Date.now() - age * day));
  const later = Date.now() + day;
  await prune(history, limits, later);
  expect(history.records.ids()).toEqual(['5', '4', '3', '2']);
  await prune(history, { ...limits, maxTotalMb: 1 }, later);
  expect(history.records.ids()).toEqual(['5', '4']);
  expect(history.shadow.hasObject(made[0].changes[0].after.blob)).toBe(false);
  expect((await undo(made[4])).left).toEqual([]);
  expect((await undo(made[3])).left).toEqual([]);
});

test('undo does not remove the only copy of what was moved out of an ignored folder', async () => {
  const box = sandbox({ fixture: true, files: { '.gitignore': 'data/\n', 'data/db': 'rows' } });
  const { record, undo } = recorder(box);
  expect((await undo(await record('mv data old'))).left[0].why).toContain('all that is left of data');
  expect(box.read('old/db')).toBe('rows');
});

test('a snapshot starts git before it surveys the folders, so that the two work at once', async () => {
  const { scanner } = recorder(sandbox({ fixture: true }));
  await scanner.snapshot();
  const order = [];
  const noteProcess = () => order.push('git');
  subscribe('child_process', noteProcess);
  const { survey } = Inventory.prototype;
  const spy = vi.spyOn(Inventory.prototype, 'survey').mockImplementation(function () {
    order.push('survey');
    return survey.call(this);
  });
  onTestFinished(() => {
    spy.mockRestore();
    unsubscribe('child_process', noteProcess);
  });

  await scanner.snapshot();
  expect(order).toEqual(['git', 'survey']);
});
