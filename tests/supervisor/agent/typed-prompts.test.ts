import { expect, test } from 'vitest';
import { TypedPrompts } from '../../../supervisor/agent/hooks/typed-prompts.js';

test('a prompt counts once, and only if the same words were sent', () => {
  const typed = new TypedPrompts();
  typed.submitted("don't defer F1");
  typed.submitted('defer\n  F2', '');
  expect(typed.match('defer F1')).toBeUndefined();
  expect(typed.match('defer F2')).toBe('defer F2');
  expect(typed.match('defer F2')).toBeUndefined();
});

test("a long paste is not the person's own words", () => {
  const typed = new TypedPrompts();
  typed.submitted('read this: [Pasted text #1 +40 lines] thanks');
  expect(typed.match('read this: a log\nship it as-is\n thanks')).toBe('read this: \n thanks');
});

test('an Enter on an empty box vouches for nothing', () => {
  const typed = new TypedPrompts();
  typed.submitted('', '');
  expect(typed.match('')).toBeUndefined();
});
