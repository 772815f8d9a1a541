import { expect, test } from 'vitest';
import { ConversationCost } from '../../../supervisor/claude/cost/conversation-cost.js';

test("replies after claude's total are added to it, so that requests in no transcript stay counted", () => {
  const cost = new ConversationCost(true);
  cost.addReply('a', { at: 1, costUsd: 1, isGuess: false });
  cost.report(3, 2, false);
  cost.addReply('b', { at: 3, costUsd: 1, isGuess: false });
  expect(cost.costUsd).toBe(4);
});

test("a total that lacks a killed claude's replies lowers nothing", () => {
  const cost = new ConversationCost(true);
  cost.addReply('a', { at: 1, costUsd: 1, isGuess: false });
  cost.addReply('b', { at: 2, costUsd: 1, isGuess: false });
  cost.report(1, 3, true);
  expect(cost.costUsd).toBe(2);
});

test.each([
  [true, 4],
  [false, 10],
])('for a model that wogi has no price for, and claude has: %s, the cost is $%i', (claudeKnows, costUsd) => {
  const cost = new ConversationCost(true);
  cost.addReply('a', { at: 1, costUsd: 10, isGuess: true });
  cost.report(4, 2, claudeKnows);
  expect(cost.costUsd).toBe(costUsd);
});

test("a resumed conversation's total is left out", () => {
  const cost = new ConversationCost(false);
  cost.addReply('a', { at: 1, costUsd: 1, isGuess: false });
  cost.report(50, 2, true);
  expect(cost.costUsd).toBe(1);
});
