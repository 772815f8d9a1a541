import { expect, test } from 'vitest';
import { GATES } from '../../gates/catalogue.js';
import { runChain } from '../../gates/chain.js';
import { factsFor, judge } from '../support/judge.js';
import { sandbox } from '../support/test-sandbox.js';

test('the strictest verdict wins', async () => {
  expect(await judge(sandbox(), 'git push -f; wogi grant')).toMatchObject({
    gate: 'protected-state',
    decision: 'deny',
  });
});

test('a gate that throws is shown and passes, unless it guards against what cannot be undone', async () => {
  const broken = GATES.map((gate) => ({ ...gate, check: () => JSON.parse('{') }));
  const verdicts = runChain({ ...(await factsFor(sandbox(), 'ls')), work: {} }, 'ls', broken).map(
    ({ verdict }) => verdict,
  );
  expect(verdicts.filter(({ decision }) => decision === 'deny').map(({ gate }) => gate)).toEqual([
    'damage-control',
    'protected-state',
    'manager-boundary',
    'routing',
  ]);
  for (const verdict of verdicts) expect(verdict.reason).toContain('could not judge');
});

test.each([
  [{ gates: { 'git-safety': 'off' } }, 'pass'],
  [{ gates: { gitSafety: { mode: 'Warn' } } }, 'warn'],
  [{ gitSafety: false }, 'pass'],
  [{ hooks: { rules: { enforcement: { gitSafety: { enabled: false } } } } }, 'pass'],
  [{ gitSafety: { enabled: false }, enforcement: { gitSafety: { enabled: true } } }, 'ask'],
])('the config %j makes a forced push %s', async (config, decision) => {
  expect((await judge(sandbox({ files: { '.workflow/config.json': config } }), 'git push -f')).decision).toBe(decision);
});
