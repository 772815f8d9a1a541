import { expect, test } from 'vitest';
import { followsOn } from '../../../gates/prompts/follow-up.js';
import { asksForApproval, lastQuestion, stopsToAsk } from '../../../gates/prompts/reply.js';
import { taskFromPrompt } from '../../../gates/prompts/task-from-prompt.js';
import { yesIn } from '../../../gates/prompts/yes.js';

test.each([
  ['also give the flag a short form', true],
  ['Great. And cover the empty cart', true],
  ['make it blue', true],
  ['use cents instead', true],
  ['add a test for that', true],
  ['document the new option', true],
  ['that is still wrong', true],
  ['Add a login page', false],
  ['Unrelated: the footer overlaps again', false],
  ['Next, the checkout', false],
  ['Fix the rounding of the discount', undefined],
  ['the footer overlaps the menu', undefined],
  ['Bitte auch runden', undefined],
])('whether "%s" follows on from "Add a discount" is %s', (prompt, expected) => {
  expect(followsOn(prompt, ['Add a discount'])).toBe(expected);
});

test.each([
  ['Should an empty cart throw?', true],
  ['Which do you prefer?\n\n1. Throw\n2. Return 0', true],
  ['How should it round?\n\n1. Up\n2. Down\n\nTell me which you prefer.', true],
  ['Half is done. Want me to go on with the rest?', true],
  ['**¿Redondeo hacia arriba?**', true],
  ['Fixed. Want me to commit it?', false],
  ['Fixed. Would you like me to update the docs too?', false],
  ['Why did it fail? The slice.\n\nIt is gone now.', false],
  ['It now uses `a ? b : c`, and asks "Sure?"', false],
  ['', false],
])('whether "%s" stops to ask is %s', (reply, expected) => {
  expect(stopsToAsk(reply)).toBe(expected);
});

test.each([
  ['Does that look right?', true],
  ['**Do you approve this spec?**', true],
  ['Should it round? Shall I proceed?', true],
  ['OK to go ahead with the plan?', true],
  ['¿Lo apruebas?', true],
  ['The spec is ready.', false],
  ['Should it round?', false],
  ['Should I start over with a smaller design?', false],
  ['Before you approve: should the discounts be covered too?', false],
])('whether "%s" asks for approval is %s', (reply, expected) => {
  expect(asksForApproval(lastQuestion(reply) ?? '')).toBe(expected);
});

test.each([
  ['Yes please!', 'yes'],
  ['looks good to me', 'yes'],
  ['sí', 'yes'],
  ['go ahead', 'go'],
  ['thanks', undefined],
  ['yes?', undefined],
  ['yes, but smaller', undefined],
  ['yesterday', undefined],
  ['no', undefined],
])('the yes in "%s" is %s', (prompt, expected) => {
  expect(yesIn(prompt)).toBe(expected);
});

test.each([
  ['/wogi-start Add a discount', { title: 'Add a discount', type: 'feature' }],
  ['got this\nIndexError: out of range', { title: 'got this', type: 'bugfix' }],
  ['Update the README', { title: 'Update the README', type: 'docs' }],
  ['\n', undefined],
])('the task for "%s"', (prompt, expected) => {
  expect(taskFromPrompt(prompt)).toEqual(expected);
});
