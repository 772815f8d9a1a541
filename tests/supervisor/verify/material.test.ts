import { expect, test } from 'vitest';
import { NO_RULES } from '../../../state/config/damage-rules.js';
import { patchOf } from '../../../supervisor/verify/review/material.js';

test('a huge file pushes no other out of what a reviewer is shown, and a secret file is only named', async () => {
  const diff = [
    { path: 'huge.txt', after: `${'x'.repeat(300_000)}\n` },
    { path: 'small.js', after: 'charge();\n' },
    { path: '.env', after: 'KEY=hush\n' },
  ];
  const patch = await patchOf({ damageRules: NO_RULES }, diff);
  expect(patch).toMatch(/Read huge\.txt yourself.*\+charge\(\);.*\.env has changed/s);
  expect([patch.includes('hush'), patch.length < 201_000]).toEqual([false, true]);
});

test('a file that has been rewritten throughout is shown as a patch too', async () => {
  const text = (word) => Array.from({ length: 5000 }, (_line, n) => `${word} ${n}\n`).join('');
  const patch = await patchOf({ damageRules: NO_RULES }, [{ path: 'é.txt', before: text('old'), after: text('né') }]);
  expect(patch).toMatch(/^--- é\.txt\n\+\+\+ é\.txt\n@@ -1,5000 \+1,5000 @@\n-old 0\n.*\+né 4999\n$/s);
});
