import { expect, test } from 'vitest';
import { NO_RULES } from '../../../state/config/damage-rules.js';
import { patchOf } from '../../../supervisor/verify/review/material.js';

test('a huge file pushes no other out of what a reviewer is shown, and a secret file is only named', () => {
  const diff = [
    { path: 'huge.txt', after: `${'x'.repeat(300_000)}\n` },
    { path: 'small.js', after: 'charge();\n' },
    { path: '.env', after: 'KEY=hush\n' },
  ];
  const patch = patchOf({ damageRules: NO_RULES }, diff);
  expect(patch).toMatch(/Read huge\.txt yourself.*\+charge\(\);.*\.env has changed/s);
  expect([patch.includes('hush'), patch.length < 201_000]).toEqual([false, true]);
});
