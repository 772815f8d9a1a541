import { expect, test } from 'vitest';
import { SED_IN_PLACE } from '../support/platform.js';
import { sandbox } from '../support/test-sandbox.js';

const STATE = '.workflow/state';
const project = (files) => sandbox({ files: { '.workflow/config.json': {}, ...files } });

test("rules are added beside WogiFlow's and free text, report what breaks them, are updated and removed", async () => {
  const theirs =
    '# Decisions\n\n- Prefer small functions\n\n## Money\n\n### Money in cents (2026-06-01)\n**Scope**: all files\n> Keep money in cents\n**Verification**: by eye\n';
  const box = project({
    [`${STATE}/decisions.md`]: theirs,
    'src/a.ts': 'ok\nlet a: any;\n',
    'src/gen/b.ts': 'let b: any;\n',
    'c.ts': 'let c: any;\n',
  });
  const added = await box.json([
    'rule',
    'add',
    '## No `any` | type',
    '--forbid',
    ': any\\b|`',
    '--in',
    'src/**/*.{ts,tsx}',
    '--except',
    'src/gen/**',
  ]);
  expect(added).toMatchObject({
    text: '## No `any` | type',
    forbid: ': any\\b|`',
    breaches: [{ path: 'src/a.ts', line: 2 }],
  });
  expect((await box.wogi(['rule', 'add', 'Always keep the money in cents'])).stdout).toContain('--update');
  await box.wogi(['rule', 'remove', added.id]);
  expect(box.read(`${STATE}/decisions.md`)).toBe(theirs);
  await box.wogi(['rule', 'add', 'Always keep the money in cents', '--reason', 'Floats round', '--update']);
  expect((await box.json(['rule'])).map(({ text }) => text)).toEqual([
    'Prefer small functions',
    'Always keep the money in cents',
  ]);
  expect(box.read(`${STATE}/decisions.md`)).toMatch(/by eye\n\*\*Rationale\*\*: Floats round/);
  expect((await box.wogi(['rule', 'add', 'Broken', '--forbid', '('])).stderr).toContain(
    '--forbid: Invalid regular expression',
  );
});

test('recall matches word forms, favours the recent, and names its sources', async () => {
  const entry = (number, date, words) => `### R-00${number} | ${date}\n**Request**: "${words}"\n\n`;
  const box = project({
    [`${STATE}/request-log.md`]:
      entry(1, '2020-01-01', 'Log retries') +
      entry(2, new Date().toISOString().slice(0, 10), 'Log payments') +
      entry(3, '2026-01-01', 'Mend the login catalog'),
    [`${STATE}/last-review.json`]: { findings: [{ id: 'F1', issue: 'It does not retry' }] },
  });
  const sources = async (words) => (await box.json(['recall', words])).map(({ source }) => source);
  expect([await sources('logging'), await sources('retrying')]).toEqual([
    ['request-log.md R-002', 'request-log.md R-001'],
    ['last review F1', 'request-log.md R-001'],
  ]);
});

test('the maps follow the code, and keep what people wrote', async () => {
  const box = project({
    [`${STATE}/app-map.md`]: '# Ours\n\n| Component | Note |\n|---|---|\n| `Cart` | Do not touch |\n',
    'src/components/Cart.tsx': '',
    'src/components/Badge.tsx': 'export function Badge() {}\n',
    'src/sum.ts':
      "export const total = (a: number) => a;\nexport const RATE = 2;\nexport function gone() {}\napp.post('/pay', pay);\n",
    'app/api/users/route.ts': 'export async function GET() {}\n',
    'tax.py': 'def tax():\n  pass\ndef _hidden():\n  pass\n',
  });
  expect(await box.json(['map'])).toEqual({ 'app-map.md': 2, 'function-map.md': 3, 'api-map.md': 2 });
  box.sh(
    `${SED_IN_PLACE} 's/^| total | src\\/sum.ts |  |/| total | src\\/sum.ts | In cents |/' ${STATE}/function-map.md; mv src/sum.ts src/money.ts; ${SED_IN_PLACE} /gone/d src/money.ts`,
  );
  await box.wogi(['map']);
  expect(box.read(`${STATE}/function-map.md`).match(/^\| [a-z].*/gm)).toEqual([
    '| total | src/money.ts | In cents |',
    '| tax | tax.py |  |',
  ]);
  expect(box.read(`${STATE}/app-map.md`).match(/Cart.*|Badge \|/g)).toEqual(['Cart` | Do not touch |', 'Badge |']);
  expect(box.read(`${STATE}/api-map.md`)).toMatch(/GET \/api\/users[\s\S]*POST \/pay/);
});

test('a hand-written rule is read whole, and keeps its text and line endings through an update', async () => {
  const lines = [
    '# Decisions',
    '',
    'This file holds our rules.',
    '',
    '- Use pnpm in CI',
    '- Use pnpm',
    '',
    '1. One',
    '2. Two',
    '',
    '### Money (2026-06-01)',
    '**Scope**: All code that uses `money`',
    '**Rule**: Store money as cents.',
    'Example: 199',
    '',
    '```js',
    'pay(199);',
    '```',
    '**Rationale**: Floats round.',
    'Twice.',
    '**Exceptions**:',
    '- `legacy/**`',
    '- reports',
    '',
  ];
  const box = project({ [`${STATE}/decisions.md`]: lines.join('\r\n') });
  await box.wogi(['rule', 'remove', 'Use pnpm']);
  await box.wogi(['rule', 'add', 'Store money as cents', '--forbid', 'parseFloat', '--update']);
  expect(box.read(`${STATE}/decisions.md`)).toBe(
    `${lines.toSpliced(5, 1).join('\r\n').replace('cents.', 'cents')}**Forbid**: \`parseFloat\`\r\n`,
  );
  await box.wogi(['rule', 'add', 'No logs', '--in', 'src/**', '--in', '!src/ui/**', '--except', 'scripts']);
  expect(await box.json(['rule'])).toMatchObject([
    { text: 'Use pnpm in CI' },
    { text: 'One' },
    { text: 'Two' },
    { detail: 'Example: 199 pay(199);', globs: [], exempt: ['legacy/**'], reason: 'Floats round. Twice.' },
    { globs: ['src/**'], exempt: ['scripts', 'src/ui/**'] },
  ]);
});
