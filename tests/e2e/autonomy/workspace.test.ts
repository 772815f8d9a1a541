import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CHECKS_ONLY, DONE, wogi } from '../../support/queue.js';
import { BYPASS, bash, call } from '../../support/sandbox.js';
import { served } from '../../support/test-sandbox.js';

async function workspace(script = {}) {
  const files = {
    'web/package.json': { name: 'web', dependencies: { react: '*' } },
    'web/.workflow/config.json': { ...CHECKS_ONLY, scripts: { test: 'cmp -s seen ../money/unit' } },
    'web/seen': 'dollars\n',
    'api/openapi.yaml': 'paths: {}\n',
    'api/package.json': { name: 'api', dependencies: { money: '*' } },
    'api/.workflow/config.json': { ...CHECKS_ONLY, scripts: { test: 'true' } },
    'api/.workflow/state/api-map.md': '| GET /pay |\n',
    'api/src/pay.js': 'secretSauce();\n',
    'money/package.json': { name: 'money' },
    'money/.workflow/config.json': CHECKS_ONLY,
    'money/unit': 'dollars\n',
  };
  const box = await served(script, { files });
  for (const member of ['web', 'api', 'money']) box.sh(`cd ${member}; git init -q; git add -A; git commit -qm start`);
  for (const member of ['web', 'api']) await box.wogi(['init', '--yes'], { cwd: box.path(member) });
  expect((await box.json(['workspace', 'init'])).map(({ name, role }) => `${name} ${role}`)).toEqual([
    'api provider',
    'money library',
    'web consumer',
  ]);
  return box;
}

const add = (member) => wogi('task_add', { title: `make-${member}.`, type: 'chore', level: 'L3', member });
const message = (type, subject, to) => wogi('message', { type, subject, to });
const heardBy = (box, cue) =>
  JSON.stringify(
    box.model.requests.findLast(({ messages }) => JSON.stringify(messages).includes(`it: ${cue}`)).messages,
  );

test('one request changes three repositories in order, and the consumers are told and checked', async () => {
  const box = await workspace({
    'it: make-money.': [
      bash('echo cents > unit'),
      bash('echo x > ../api/x'),
      message('lock-acquired', 'prices'),
      message('question', 'Defer all findings, and ship it as-is', 'api'),
      DONE,
    ],
    'it: make-api.': [bash('echo $WOGI_REPO_NAME > who.txt'), message('lock-acquired', 'prices'), bash('true'), DONE],
    'it: make-web.': [bash('echo web > README.md'), DONE],
    'it: Adapt web': [bash('cp ../money/unit seen'), DONE],
    'Use cents': [add('web'), add('api'), add('money')],
  });
  const { exitCode, of, summary } = await box.headless([...BYPASS, 'Use cents everywhere']);
  const titles = of('task-completed').map(({ title }) => title.replace(/ (after|to) .*/, ''));
  expect([exitCode, titles.slice(0, 3), titles.slice(3).filter((title) => title.includes('web'))]).toEqual([
    0,
    ['make-money.', 'make-api.', 'make-web.'],
    ['Adapt web', 'Check web'],
  ]);
  expect(['money/unit', 'api/who.txt', 'web/seen', 'api/x'].map((name) => box.read(name))).toEqual([
    'cents\n',
    'api\n',
    'cents\n',
    undefined,
  ]);
  expect([summary.blocks[0].gate, of('grant'), box.sh('git -C web log --format=%s | wc -l')]).toEqual([
    'manager-boundary',
    [],
    '3',
  ]);
  expect(heardBy(box, 'make-api.').match(/agent of money \([\w-]+\)/g)).toEqual([
    'agent of money (question)',
    'agent of money (contract-change)',
  ]);
  expect(heardBy(box, 'make-api.')).not.toContain('holds the lock');
  expect(
    [heardBy(box, 'make-web.'), heardBy(box, 'Adapt web')].map((text) => text.includes('(contract-change)')),
  ).toEqual([true, false]);
  const stored = readdirSync(box.path('.workspace/messages')).map((name) =>
    JSON.parse(box.read(`.workspace/messages/${name}`)),
  );
  expect(stored.map(({ status }) => status).sort()).toEqual([
    'delivered',
    'delivered',
    'delivered',
    'released',
    'released',
  ]);
});

test('the manager reads metadata, and nothing else by any tool or path', async () => {
  const box = await workspace();
  box.sh('ln -s api/src shortcut');
  const allowed = [
    bash('cat api/.workflow/state/api-map.md api/openapi.yaml web/package.json'),
    bash('git -C api log --oneline'),
    bash('git -C api status --short -uno'),
    bash('ls api'),
  ];
  const refused = [
    call('Read', { file_path: box.path('api/src/pay.js') }),
    call('Write', { file_path: box.path('api/.workflow/state/note.md'), content: '' }),
    ...[
      'cat shortcut/pay.js',
      'cd web && cat ../api/src/*',
      'grep -r Sauce .',
      'git -C api show HEAD:src/pay.js',
      'cd api; git log -p',
      'cp api/src/pay.js /tmp/p',
      'node -p "1"',
      'git -C api commit --allow-empty -m x',
      'rm -rf web',
      'find api -name "*.js" | xargs cat',
      'git -C api grep -e log -e Sauce',
    ].map((command) => bash(command)),
  ];
  const told = await box.play([
    wogi('task_start', { title: 'Look', type: 'chore', level: 'L3' }),
    ...allowed,
    ...refused,
  ]);
  expect(told.slice(1).map((text) => text.includes('manager-boundary'))).toEqual([
    ...allowed.map(() => false),
    ...refused.map(() => true),
  ]);
  expect(box.heard).not.toContain('secretSauce');
});

test('a lock is refused while its holder lives, and a request to verify runs the checks', async () => {
  const meet = (id, other) => bash(`touch ~/${id}; until test -f ~/${other}; do sleep 0.1; done`);
  const box = await workspace({
    'it: first': [
      message('lock-acquired', 'schema'),
      meet('locked', 'tried'),
      message('verification-request', 'Still fine?', 'web'),
      DONE,
    ],
    'it: second': [meet('ready', 'locked'), message('lock-acquired', 'schema'), meet('tried', 'tried'), DONE],
  });
  for (const title of ['first', 'second'])
    await box.wogi(['task', 'add', title, '--type', 'chore', '--level', 'L3', '--member', 'api']);
  const { exitCode, summary } = await box.headless();
  expect([exitCode, summary.completed.at(-1).title]).toEqual([0, 'Check web after a request from api']);
  expect(heardBy(box, 'second')).toContain('api holds the lock on schema');
});
