import { expect, test } from 'vitest';
import managerBoundary from '../../../gates/workflow/manager-boundary.js';
import { factsFor } from '../../support/judge.js';
import { sandbox } from '../../support/test-sandbox.js';

test.each([
  ['manager', 'cat api/README.md; git -C api branch -v', undefined],
  ['manager', 'wogi task list --all', undefined],
  ['manager', 'wogi checkpoints 1', 'deny'],
  ['manager', 'cat api/pay.js', 'deny'],
  ['manager', 'echo x > api/README.md', 'deny'],
  ['worker', 'echo x > api/pay.js', undefined],
  ['worker', 'echo x > ../other/pay.js', 'deny'],
  ['worker', 'git stash; npm test; git stash pop; git config user.name W', undefined],
  ['worker', 'git config --global user.name; git config --global --get-regexp user W', undefined],
  ['worker', 'git config --global user.name W', 'deny'],
  ['worker', 'git config --global --unset user.name', 'deny'],
  ['worker', 'git lfs prune', 'deny'],
])('for a %s, "%s" is %s', async (role, command, decision) => {
  const box = sandbox({ files: { 'api/README.md': '', 'api/pay.js': '' } });
  const members = role === 'manager' ? [{ name: 'api', root: box.path('api'), contracts: [] }] : undefined;
  const facts = { ...(await factsFor(box, command)), boundary: { members, barred: [box.path('../other')] } };
  expect(managerBoundary.check(facts)?.decision).toBe(decision);
});
