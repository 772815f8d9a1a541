import { expect, test } from 'vitest';
import { drivenShop } from '../../support/light.js';

const CODING = 'Make the change, and only this change';
const RULES = { '.workflow/state/decisions.md': '# Rules\n\n### Prices\nKeep prices in cents.\n' };

async function startSmallTask(session, title) {
  await session.type(`Change the ${title}`);
  return session.tool('task_start', { title, type: 'feature', level: 'L3' });
}

test("a phase's instructions are given once in a context, and again when they are asked for", async () => {
  const { session } = await drivenShop({ config: { process: 'strict' } });
  expect(await startSmallTask(session, 'first')).toContain(CODING);

  const second = await startSmallTask(session, 'second');
  expect(second).not.toContain(CODING);
  expect(second).toContain('call task_done');
  expect(await session.write('a.js', '')).toBe('');
  expect(await session.tool('status')).toContain(CODING);
});

test('a route with no task says that an edit needs one', async () => {
  const { session } = await drivenShop({ config: { process: 'strict' } });
  await session.type('Change the cart');
  expect(await session.tool('route', { as: 'follow-up' })).toContain('call task_start before you change files');
});

test("in the light process the project's rules come with the first prompt, and only with that", async () => {
  const { session } = await drivenShop({ files: RULES });
  expect((await session.type('Change the cart')).told).toContain('Keep prices in cents');
  expect(await session.write('a.js', '')).toBe('');
  expect((await session.type('Change it again')).told).toBe('');
});

test('a task that ends with the turn does not ask for task_done', async () => {
  const { session } = await drivenShop();
  expect(await startSmallTask(session, 'first')).not.toContain('task_done');
});
