import { expect, test } from 'vitest';
import { autonomyIntent, pausesRun } from '../../../gates/prompts/autonomy-intent.js';
import { correctionIn, lessonIntent } from '../../../gates/prompts/lesson-intent.js';
import { routeOf } from '../../../gates/prompts/prompt-route.js';
import { readCases } from '../../support/repo.js';

// The rows about research need a project, and are in tests/supervisor/agent/research.test.ts.
const rowsAbout = (field) => readCases('everyday-prompts.jsonl').filter((row) => field in row);

test.each(rowsAbout('mayEdit'))('$prompt asks for a change: $mayEdit', ({ prompt, mayEdit }) => {
  expect(routeOf(prompt, []) === undefined && autonomyIntent(prompt) === undefined).toBe(mayEdit);
});

test.each(rowsAbout('correction'))('$prompt is a correction: $correction', ({ prompt, correction }) => {
  expect(correctionIn(prompt) !== undefined).toBe(correction);
});

test.each(rowsAbout('rule'))('$prompt proposes a rule: $rule', ({ prompt, rule }) => {
  expect(lessonIntent(prompt)?.kind === 'decide').toBe(rule);
});

test.each([
  '¿dónde se calcula el total?',
  '¿por qué falla',
  '合計はどこで計算されますか？',
  'Warum ist das so? Und wo?',
])('"%s" is a question', (prompt) => expect(routeOf(prompt, [])?.as).toBe('question'));

test.each([
  ['Stop. Centre the logo.', undefined],
  ['stop, why did you do that?', undefined],
  ['Stop. The logo should be on the left.', undefined],
  ["stop, that's wrong", 'pause'],
  ["Stop. Don't touch anything, I need to think.", 'pause'],
  ['stop, thanks', 'pause'],
])('"%s" pauses a run, and its intent is %s', (prompt, intent) => {
  expect(pausesRun(prompt)).toBe(true);
  expect(autonomyIntent(prompt)).toBe(intent);
});
