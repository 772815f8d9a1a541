import { execa } from 'execa';
import { TaskStore } from '../../supervisor/tasks/task-store.js';
import { PlayedSession, repositoryWith } from './played-session.js';
import { task } from './queue.js';

/** A small project whose tests really run. `total` has a bug: it leaves out the first price. */
export const CART = `exports.total = (prices) => prices.slice(1).reduce((sum, price) => sum + price, 0);

exports.count = (prices) => prices.length;
`;
export const FIXED_CART = CART.replace('.slice(1)', '');

export const testFile = (name, assertion) => `const assert = require('node:assert');
const { test } = require('node:test');
const cart = require('../cart.js');

test('${name}', () => {
  assert.equal(${assertion});
});
`;

export const SHOP = { 'cart.js': CART, 'test/count.js': testFile('counts', 'cart.count([1]), 1') };
export const TOTAL_TEST = { 'test/total.js': testFile('totals', 'cart.total([1, 2]), 3') };
export const FIX = { 'cart.js': FIXED_CART };
export const SUITE = 'node --test';

export async function shopWith(tasks, { files, config, consents = true } = {}) {
  const settings = { scripts: { test: SUITE }, proof: 'tests', ...config };
  const box = await repositoryWith(tasks, { files: { ...SHOP, ...files }, config: settings });
  await new TaskStore(box.located).apply({
    type: 'consent',
    commands: consents ? Object.values(settings.scripts) : [],
  });
  return Object.assign(box, { runsCommands: true });
}

/** A session that has started the task `a` in the shop, while a person drives. */
export async function startedInShop(fields = {}, options = {}) {
  const box = await shopWith([task('a', fields)], options);
  const session = await PlayedSession.open(box);
  await session.tool('task_start', { id: 'a' });
  return { box, session, completion: () => session.of('task-completed')[0] };
}

export async function writeAll(session, files) {
  for (const [name, text] of Object.entries(files)) await session.write(name, text);
}

/** The agent runs a command, and claude reports how it ended. */
export async function runAsAgent(session, command, more = {}) {
  const call = { tool_name: 'Bash', tool_input: { command, ...more }, tool_use_id: `call-${++session.calls}` };
  await session.hook('PreToolUse', call);
  const options = { cwd: session.folder, env: session.box.env, extendEnv: false, reject: false };
  const { failed } = await execa('bash', ['-c', command], options);
  await session.hook(failed ? 'PostToolUseFailure' : 'PostToolUse', call);
}
