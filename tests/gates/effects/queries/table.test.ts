import { afterAll, expect, test } from 'vitest';
import { mayChangeFiles, ofKind } from '../../../../gates/effects/effect.js';
import { effectsIn, judge } from '../../../support/judge.js';
import { readCases } from '../../../support/repo.js';
import { Sandbox } from '../../../support/sandbox.js';

const box = new Sandbox({
  files: {
    'dist/app.db': '',
    'vault/key': '',
    '.workflow/damage-control.yaml': 'blocked: ["from salaries"]\npaths: { zeroAccess: [vault/], readOnly: [LICENSE] }',
  },
});
afterAll(() => box.close());

const samples = readCases('judged.jsonl').filter((row) => row.expect === 'reads');

test.each(samples)('$command only reads', ({ command }) => {
  expect(effectsIn(box, command).filter(mayChangeFiles)).toEqual([]);
});

test.each([
  'sqlite3 vault/key .dump',
  'sqlite3 "file:vault/key?mode=ro" .dump',
  'python3 -m json.tool vault/key',
  'python3 -m json.tool a.json LICENSE',
  'curl "file://$PWD/v%61ult/key"',
  'curl -o a "file://$PWD/vault/key"',
  'curl -H @vault/key localhost:3000',
  'kubectl get pods --kubeconfig=vault/key',
  'gunzip -c vault/key',
])('the rules on paths apply to %s', async (command) => {
  expect(await judge(box, command)).toMatchObject({ decision: 'deny', reason: expect.stringContaining('rules mark') });
});

test.each(['psql -c "SELECT * FROM salaries"', 'psql <<EOF\nSELECT * FROM salaries\nEOF'])(
  'the rules on commands see the SQL of %s',
  async (command) => {
    expect(await judge(box, command)).toMatchObject({ decision: 'deny' });
  },
);

test('a query is shown to the rules with its input', () => {
  const lines = ofKind(effectsIn(box, 'psql shop <<< "SELECT 1"'), 'run').map(({ line }) => line);
  expect(lines).toEqual(['psql shop SELECT 1\n']);
});
