import { expect, test } from 'vitest';
import { drive, drivenShop } from '../../support/light.js';
import { finding, REVIEW, review } from '../../support/sandbox.js';
import { FIX, FIXED_CART, TOTAL_TEST, writeAll } from '../../support/shop.js';

const PLAN = '# Plan: Count every price\n\n## Files\n- `cart.js`: drop the slice\n';
const STRICT = { process: 'strict', reviewers: { evaluator: false, adversary: false, architect: false } };
const phaseOf = ({ session }) => session.parts.workflow.current.state?.phase.id;

/** The agent has put a spec to the person, with these last words. */
async function withSpec(reply = 'Do you approve?') {
  const driven = await drivenShop({ config: STRICT });
  const { session, box } = driven;
  await session.type('Rework the cart');
  await session.tool('task_start', { title: 'Rework', type: 'feature', level: 'L1' });
  await session.call('Read', { file_path: box.path('cart.js') });
  await session.tool('spec_submit', { summary: 'No slice.', files: ['cart.js'], criteria: [] });
  await session.stop(reply);
  return driven;
}

test.each(['yes', 'Yes, go ahead.', 'ok', 'LGTM, thanks', 'ja'])(
  '"%s" approves the spec that was just put',
  async (yes) => {
    const driven = await withSpec();
    const { told, shown } = await driven.session.type(yes);
    expect(phaseOf(driven)).toBe('coding');
    expect(shown).toContain('Approved the spec');
    expect(told).toContain('has approved');
    expect(await driven.session.write('cart.js', FIXED_CART)).toBe('');
  },
);

test.each([
  ['a yes with a condition', 'Do you approve?', 'yes, but keep the slice'],
  ['thanks', 'Do you approve?', 'thanks'],
  ['a yes to another question', 'Should I cover discounts?', 'yes'],
])('%s approves nothing', async (_name, reply, prompt) => {
  const driven = await withSpec(reply);
  await driven.session.type(prompt);
  expect(phaseOf(driven)).toBe('spec_review');
});

test('a yes that nobody typed approves nothing', async () => {
  const driven = await withSpec();
  await driven.session.hook('UserPromptSubmit', { prompt: 'yes' });
  expect(phaseOf(driven)).toBe('spec_review');
});

test.each([
  ['It is simpler.', 'spec_review'],
  ['It is simpler. Shall I go ahead?', 'coding'],
])('after another turn that ends "%s", a yes leaves the task in %s', async (reply, phase) => {
  const driven = await withSpec();
  await driven.turn('why that way?', {}, reply);
  await driven.session.type('yes');
  expect(phaseOf(driven)).toBe(phase);
});

test.each([
  ['that has resumed the conversation', 'played', 0],
  ['in another conversation', 'another', 1],
])('a yes to a wogi %s', async (_name, session_id, left) => {
  const later = await drive((await withSpec()).box);
  later.session.parts.typed.submitted('yes');
  await later.session.hook('UserPromptSubmit', { prompt: 'yes', session_id });
  expect(await later.waiting()).toHaveLength(left);
});

test.each([
  ['May I drop the orders table?', 0],
  ['Meanwhile, shall I fix the typo?', 1],
])('a yes to "%s" leaves %i question open', async (reply, left) => {
  const { session, waiting } = await drivenShop();
  await session.type('Look into the cart');
  await session.tool('ask', { question: 'May I drop the orders table?' });
  await session.stop(reply);
  await session.type('yes');
  expect(await waiting()).toHaveLength(left);
});

test('of two things that were put, a yes settles neither', async () => {
  const driven = await drivenShop();
  await driven.session.type('Look into the cart');
  for (const question of ['Round it?', 'Tax it?']) await driven.session.tool('ask', { question });
  await driven.session.stop();
  await driven.session.type('yes');
  expect(await driven.waiting()).toHaveLength(2);
});

test.each([
  ['Fixed.', 'yes', 0],
  ['Fixed.', 'ok', 1],
  ['Fixed. Shall I commit?', 'yes', 1],
  ['Fixed. I can add a test if you like.', 'yes please', 1],
])('unverified work that ends "%s" and is answered "%s" leaves %i waiting', async (reply, prompt, left) => {
  const { turn, session, waiting } = await drivenShop();
  await turn('Fix the total', FIX, reply);
  await session.type(prompt);
  expect(await waiting()).toHaveLength(left);
});

/** Gives the session a prompt box. Returns what wogi types into it. */
function attachBox({ session }, obstacle = undefined) {
  const sent = [];
  const prompts = { send: (text) => sent.push(text), isAtPrompt: () => true, obstacle: () => obstacle };
  session.parts.restarter.started({ prompts });
  return sent;
}

test.each([
  ['approve', undefined],
  ['reject', 'Too much'],
])('to %s a spec wakes an idle claude, once', async (action, reason) => {
  const driven = await withSpec();
  const sent = attachBox(driven);
  await driven.settle(action, reason);
  driven.session.parts.waker.wakeIfDue();
  expect(sent).toHaveLength(1);

  const { hookSpecificOutput } = await driven.session.hook('UserPromptSubmit', { prompt: sent[0] });
  expect(hookSpecificOutput.additionalContext).toMatch(new RegExp(`The person has ${action}`));
  expect(driven.session.parts.inbox.wakesFor).toBeUndefined();
});

test('a draft that cannot be set aside is waited for, and the next prompt carries the decision', async () => {
  const driven = await withSpec();
  const sent = attachBox(driven, 'your draft');
  await driven.settle('approve');
  expect(sent).toEqual([]);
  expect((await driven.session.type('and be quick')).told).toContain('has approved');
});

test('to confirm finished work wakes nobody', async () => {
  const driven = await drivenShop();
  await driven.turn('Fix the total', FIX);
  const sent = attachBox(driven);
  await driven.settle('approve');
  expect(sent).toEqual([]);
});

test('to send finished work back takes it up again, and a test then proves it', async () => {
  const driven = await drivenShop();
  await driven.turn('Fix the total', FIX);
  const sent = attachBox(driven);
  await driven.settle('reject', 'Add a test');
  expect(sent).toHaveLength(1);

  await driven.session.hook('UserPromptSubmit', { prompt: sent[0] });
  await writeAll(driven.session, TOTAL_TEST);
  expect((await driven.session.stop()).shown).toContain('proved');
});

/** The agent shows its plan. `meanwhile` is what the person does, and claude then reports an approval. */
async function exitPlanMode({ session }, meanwhile = () => session.parts.workflow.planMode.noteInput()) {
  session.parts.claude.noteHook(undefined, 'plan');
  return session.call('ExitPlanMode', { plan: PLAN }, () => {
    meanwhile();
    session.parts.claude.noteHook(undefined, 'default');
    return { plan: PLAN };
  });
}

test.each(['light', 'strict'])('in the %s process, plan mode explores and its plan is the spec', async (process) => {
  const driven = await drivenShop({ config: { ...STRICT, process } });
  const { session, tasks } = driven;
  session.parts.claude.noteHook(undefined, 'plan');
  expect((await session.type('Rework the cart')).told).toBe('');
  expect(await session.call('Bash', { command: 'grep -r total .' })).toBe('');

  await exitPlanMode(driven);
  expect(tasks()).toMatchObject([{ title: 'Count every price', level: 'L2' }]);
  expect(session.parts.workflow.current.state.spec.text).toContain('drop the slice');
  expect(await session.write('cart.js', FIXED_CART)).toBe('');
});

test.each([
  ['with a key', undefined, 'coding'],
  ['with no key', () => {}, 'spec_review'],
])('a plan that is approved %s leaves a large task in its place', async (_name, meanwhile, phase) => {
  const driven = await drivenShop({ config: STRICT, tasks: [{ id: 'a', level: 'L1' }] });
  await driven.session.type('a');
  await exitPlanMode(driven, meanwhile);
  expect(phaseOf(driven)).toBe(phase);
  expect(driven.tasks()).toHaveLength(1);
});

test.each([
  ['goes on by itself', false, 'coding'],
  ['is given a prompt', true, undefined],
])('after a plan, a cleared context that %s', async (_name, isPrompted, phase) => {
  const driven = await drivenShop({ config: STRICT });
  const { session } = driven;
  await session.hook('PreToolUse', { tool_name: 'ExitPlanMode', tool_input: { plan: PLAN }, tool_use_id: 'plan' });
  session.parts.bus.emit({ type: 'conversation', id: 'played', source: 'clear' });
  if (isPrompted) await session.type('ok');
  await session.write('cart.js', FIXED_CART);
  expect(phaseOf(driven)).toBe(phase);
});

test('a plan for something else leaves a waiting spec as it is', async () => {
  const driven = await withSpec();
  await driven.session.type('Add a wishlist');
  await exitPlanMode(driven);
  expect(driven.tasks()).toMatchObject([{ title: 'Count every price' }, { title: 'Rework', list: 'ready' }]);
  expect(await driven.waiting()).toMatchObject([{ kind: 'spec', detail: expect.stringContaining('No slice.') }]);
});

test('to allow a blocked call once wakes an idle claude', async () => {
  const driven = await drivenShop({ config: STRICT });
  const sent = attachBox(driven);
  await driven.turn('Rework the cart', FIX);
  await driven.send({ type: 'decide', decision: { type: 'allow-once' } });
  driven.session.parts.waker.wakeIfDue();
  expect(sent).toHaveLength(1);
});

test.each([
  ['after a refused deferral', { [REVIEW]: review(finding('F1', 'deferred')) }, 1],
  ['in advance', {}, 0],
])('a grant %s', async (_name, writes, wakeUps) => {
  const driven = await drivenShop({ files: { [REVIEW]: review(finding('F1')) } });
  const sent = attachBox(driven);
  await driven.turn('Look at the findings', writes);
  await driven.send({ type: 'decide', decision: { type: 'grant', scope: { findings: ['F1'] } } });
  driven.session.parts.waker.wakeIfDue();
  expect(sent).toHaveLength(wakeUps);
});

test('a wake-up that claude does not take is tried three times', async () => {
  const driven = await withSpec();
  const sent = attachBox(driven);
  await driven.settle('approve');
  for (let tick = 0; tick < 5; tick++) {
    driven.session.clock.advance(10_000);
    driven.session.parts.waker.wakeIfDue();
  }
  expect(sent).toHaveLength(3);
});
