import { expect, test } from 'vitest';
import { correctionIn, isVague, lessonIntent } from '../../../gates/prompts/lesson-intent.js';

test.each([
  ['From now on, use pnpm', 'decide'],
  ['Thanks. Going forward always add a test', 'decide'],
  ["Let's learn from this", 'learn'],
  ["ok, let's do a retro", 'retrospective'],
  ["Let's do a retro please", 'retrospective'],
  ['From now on:\n- use pnpm\n- add tests', 'decide'],
  ['In the future we may add a mobile app', undefined],
  ['add a retro theme', undefined],
  ['the banner says "from now on, free shipping"', undefined],
  ['make the model learn from this data', undefined],
])('"%s" is %s', (prompt, kind) => expect(lessonIntent(prompt)?.kind).toBe(kind));

test.each([
  ['write better code', true],
  ['handle errors properly', true],
  ['improve error handling', true],
  ['', true],
  ['use pnpm', false],
  ['never use any', false],
])('"%s" is vague: %s', (rule, expected) => expect(isVague(rule)).toBe(expected));

test.each([
  ['no, use pnpm here', 'use pnpm here'],
  ["don't use default exports", "don't use default exports"],
  ['no', undefined],
  ['no, go ahead', undefined],
  ["don't worry about the docs", undefined],
  ['add a no-op handler', undefined],
])('"%s" corrects %s', (prompt, words) => expect(correctionIn(prompt)).toBe(words));
