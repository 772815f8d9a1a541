import { expect, test } from 'vitest';
import { autonomyIntent } from '../../../gates/prompts/autonomy-intent.js';
import { readCases } from '../../support/repo.js';

const cases = (autonomy, ...prompts) => prompts.map((prompt) => ({ prompt, autonomy }));

test.each([
  ...readCases('prompts.jsonl'),
  ...cases(
    'start',
    "Keep going until you're done.",
    'Fix the tests, then work through the queue',
    'autonomous mode on',
    'run this autonomously',
    "do them all, I'm going to bed",
  ),
  ...cases('pause', 'STOP', 'hold on', 'ok, stop now please', 'turn off autonomous mode'),
  ...cases(
    undefined,
    'how do I start autonomous mode?',
    'stop the server',
    'if it fails, stop',
    'the docs say "go until you finish"',
    'finish all the tasks',
    "don't stop",
  ),
])('$prompt', ({ prompt, autonomy }) => expect(autonomyIntent(prompt)).toBe(autonomy));
