import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { contentsOf, guardedSession } from './checkpoints.js';

const [COMPOSED, DECOMPOSED] = ['caf\u00e9.js', 'cafe\u0301.js'];
const FILES = {
  '.gitignore': 'data/\n',
  'src/button.js': 'button\n',
  'src/data/rows.db': 'rows\n',
  [`src/${COMPOSED}`]: 'coffee\n',
};

const start = (more = {}) => guardedSession({ files: { ...FILES, ...more }, home: { 'notes/todo.txt': 'milk\n' } });

/** What must hold on a disk that ignores case. Some disks rename by case only by way of another name. */
export function testCaseIgnoringDisk() {
  test('a rename by case is undone, and redone', async () => {
    const { box, run, undo } = await start();
    const now = () => contentsOf(box.home, ['.git', '.local']);
    const before = now();
    const commands = [
      'git mv src/button.js x; git mv x src/Button.js',
      'mv src/button.js x; mv x src/Button.js; echo more >> src/Button.js',
      'mv src x; mv x Src',
      'mv src x; mv x Src; mv Src/button.js x; mv x Src/Button.js',
      'mv ~/notes/todo.txt ~/x; mv ~/x ~/notes/TODO.txt',
      'mv ~/notes ~/x; mv ~/x ~/Notes',
      `mv src/${COMPOSED} x; mv x src/${DECOMPOSED}`,
    ];

    for (const command of commands) {
      await run(command);
      const after = now();
      expect(after, command).not.toEqual(before);

      const { id, left } = await undo();
      expect([left, now()], command).toEqual([[], before]);
      const redone = await undo(id);
      expect(now(), command).toEqual(after);
      await undo(redone.id);
    }
  });

  test('a renamed file that was edited since is not overwritten under its old name', async () => {
    const { box, run, undo } = await start();
    await run('mv src/button.js x; mv x src/Button.js');
    box.write({ 'src/Button.js': 'mine\n' });

    expect((await undo()).left).toEqual([
      'leave       src/Button.js (edited since)',
      'leave       src/button.js (src/Button.js is in its place)',
    ]);
    expect(box.read('src/Button.js')).toBe('mine\n');
  });

  test('a call that spells a file in another way than the disk is on record', async () => {
    const { box, session, listed, undo } = await start();
    const command = 'rm SRC/BUTTON.js ~/Notes/TODO.txt';
    await session.call('Bash', { command }, () => void box.sh('rm src/button.js ~/notes/todo.txt'));

    expect(await listed()).toEqual(['deleted ~/notes/todo.txt and src/button.js']);
    await undo();
    expect(existsSync(join(box.home, 'notes/todo.txt'))).toBe(true);
  });

  test('the gates see through the spelling', async () => {
    const { verdictOn } = await start({ '.workflow/config.json': { process: 'light' } });
    expect(await verdictOn('rm -rf .GIT')).toBe('deny');
    expect(await verdictOn('rm -rf ../SHOP')).toBe('deny');
    expect(await verdictOn('echo "{ }" > .WORKFLOW/Config.json')).toBe('ask');
    expect(await verdictOn('rm -r src/DATA')).toBe('ask');
  });
}
