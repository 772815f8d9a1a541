import { expect, test } from 'vitest';
import { actionStartedBy } from '../../../supervisor/claude/terminal/local-actions.js';
import { workChanges } from '../../../supervisor/safety/checkpoints/work-changes.js';
import { guardedSession, withCheckpoints } from '../../support/checkpoints.js';
import { drivenShop } from '../../support/light.js';
import { task } from '../../support/queue.js';
import { CART, FIX, startedInShop, writeAll } from '../../support/shop.js';

const REWIND = { type: 'rewind', menu: 'choices' };
const taskFiles = (session) => session.parts.workflow.current.state.progress.changed;

test("a rewind is a checkpoint, the task's files follow it, and the agent hears of the task again", async () => {
  const { box, session } = await startedInShop();
  await session.write('first.js', 'one\n');
  const first = taskFiles(session);
  await writeAll(session, { ...FIX, 'first.js': 'two\n', 'second.js': 'two\n' });
  const code = await session.parts.checkpointer.codeHash();

  await session.parts.localChanges.begin(REWIND);
  box.write({ 'cart.js': CART, 'first.js': 'one\n', 'README.md': 'As it was before the task.\n' });
  box.sh('rm second.js');
  const { told } = await session.type('Try it another way.');

  expect(taskFiles(session)).toEqual(first);
  expect(await session.parts.checkpointer.codeHash()).not.toBe(code);
  expect(told).toContain(task('a').title);
  expect(told).toContain('The person has used /rewind, which changed README.md, cart.js, first.js and second.js.');

  const { history, undo } = withCheckpoints(session);
  const undone = await history.find((await undo()).id);
  expect(box.read('second.js')).toBe('two\n');
  expect(workChanges(box.located, undone).map(({ name }) => name)).toEqual(['cart.js', 'first.js', 'second.js']);
});

test("a file that is rewound to before an earlier task is no longer the current task's", async () => {
  const { box, session, turn } = await drivenShop({ config: { proof: 'checks', scripts: { test: 'true' } } });
  await turn('Add a greeting.', { 'greet.js': 'one\n' });
  await session.type('Change the greeting.');
  await session.write('greet.js', 'two\n');

  await session.parts.localChanges.begin(REWIND);
  box.sh('rm greet.js');
  await session.parts.localChanges.end();

  expect(taskFiles(session)).toEqual({});
});

test('undoing a rewind brings back what the person had written since, also outside the project', async () => {
  const { box, session, undo, atHome } = await guardedSession({ home: { '.profile': 'old\n' } });
  await session.call('Write', { file_path: `${box.home}/.profile` }, () => void box.sh('echo agent > ~/.profile'));
  await session.parts.checkpointer.settled();
  box.sh('echo mine >> ~/.profile; echo mine > notes.txt');

  await session.parts.localChanges.begin(REWIND);
  box.sh('echo old > ~/.profile');
  await session.parts.localChanges.end();

  await undo();
  expect([atHome('.profile'), box.read('notes.txt')]).toEqual(['agent\nmine\n', 'mine\n']);
});

test("a !command is a checkpoint, an edit in an editor is none, and neither is the task's", async () => {
  const { box, session } = await startedInShop();
  box.write({ 'mine.js': 'mine\n' });
  await session.parts.localChanges.begin({ type: 'shell', command: 'rm README.md' });
  box.sh('rm README.md');
  await session.write('a.js', 'a\n');

  expect(await withCheckpoints(session).listed()).toEqual(['added a.js', 'deleted README.md']);
  expect(Object.keys(taskFiles(session))).toEqual(['a.js']);
});

const RULE = '─'.repeat(20);
const CHOICES = [RULE, '  Rewind', '  ❯ 1. Restore code and conversation', '    2. Restore conversation'];

test.each([
  [{ key: 'enter', line: '' }, CHOICES, REWIND],
  [{ key: '2' }, CHOICES, REWIND],
  [{ key: 'down' }, CHOICES, undefined],
  [{ key: 'enter', line: 'yes' }, [...CHOICES, RULE, '❯ yes', RULE], undefined],
  [{ key: 'enter', line: '!rm a.txt' }, [RULE, '! rm a', RULE], { type: 'shell', command: 'rm a.txt' }],
  [{ key: 'enter', line: '!rm a' }, [RULE, '! rm a.txt', RULE], { type: 'shell', command: 'rm a.txt' }],
  [{ key: 'enter', line: '' }, [RULE, '! rm a.txt', RULE], { type: 'shell', command: 'rm a.txt' }],
  [{ key: '1' }, [RULE, '! rm a', RULE], undefined],
])('the input %j on the screen %j starts %j', (input, rows, action) => {
  expect(actionStartedBy(input, () => rows)).toEqual(action);
});
