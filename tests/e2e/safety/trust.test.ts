import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { shellQuote } from '../../../state/text/phrases.js';
import { allSessions } from '../../../supervisor/platform/running-sessions.js';
import { isInstalled } from '../../support/platform.js';
import { DONE, subjects, task, withQueue, wogi, write } from '../../support/queue.js';
import { NO_REVIEWERS } from '../../support/reviewers.js';
import { BYPASS, bash } from '../../support/sandbox.js';
import { sandbox, served } from '../../support/test-sandbox.js';

test('opening and listing a cloned project runs nothing from it, and its config chooses no program and hides no weakened gate', async () => {
  const trap = 'touch ~/ran';
  const config = {
    scripts: { test: trap, lint: trap, prepareWorktree: trap },
    gates: { 'git-safety': 'off' },
    gitSafety: { autoBackup: false },
    damageControl: { patternsFile: 'none.yaml' },
    env: { WOGI_CLAUDE_BIN: './claude' },
    claudeBin: './claude',
  };
  const tasks = [task('a', { acceptanceCriteria: [{ text: 'It works', command: trap }] })];
  const box = await withQueue(sandbox({ files: { claude: `#!/bin/sh\n${trap}\n` } }), tasks, {}, config);
  box.sh('chmod +x claude');
  for (const command of ['status', 'task', 'plan', 'workflow', 'rule', 'stats', 'doctor', 'log', 'checkpoints'])
    await box.wogi([command]);
  const terminal = await box.start();
  await terminal.sees(/git-safety.{0,6} off/, 'side');
  await terminal.sees(/autoBackup is false.*none\.yaml, which is not there/, 'side');
  await terminal.close();
  const warnings = /git-safety is off.*autoBackup is false.*none\.yaml/s;
  expect((await box.wogi(['-p', 'hello'])).stderr).toMatch(warnings);
  const plain = box.open(['--plain', ...BYPASS]);
  await plain.until(() => warnings.test(plain.raw));
  await plain.close();
  expect([(await box.headless([...BYPASS, '--workers', '2'])).exitCode, box.read('../ran')]).toEqual([3, undefined]);
});

test("no id, path or link in a project's files leads a write outside it", async () => {
  const box = sandbox({ files: { '../outside/notes.md': 'mine\n' } });
  const escaping = task('../../../outside/x', {
    title: 'make-a.',
    level: 'L2',
    specPath: '.workflow/../../outside/notes.md',
  });
  const spec = wogi('spec_submit', { summary: 'It', files: ['a.txt'], criteria: [{ text: 'It is there' }] });
  await withQueue(box, [escaping], {
    'make-a.': [bash('cat README.md .workflow/config.json'), spec, write('a'), DONE],
  });
  await box.headless();
  box.sh('ln -s ../../../outside/notes.md .workflow/state/decisions.md');
  expect((await box.wogi(['rule', 'add', 'Use pnpm'])).stderr).toContain('leads out of the project');
  box.sh('rm -r .workflow/state; ln -s ../../outside .workflow/state');
  expect((await box.wogi(['task', 'add', 'More'])).stderr).toContain('leads out of the project');
  expect([box.sh('ls -A ../outside'), box.read('../outside/notes.md')]).toEqual(['notes.md', 'mine\n']);
});

test('the sockets are closed to other users, web pages and callers with no token, which is in no command line or log', async () => {
  const box = await served({ go: [write('a')] });
  const terminal = await box.start();
  await terminal.prompt('go');
  await terminal.sees('Done.');
  const [{ socket }] = allSessions(box.located);
  const settings = readFileSync(join(dirname(socket), 'settings.json'), 'utf8');
  const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(settings);
  const [token] = /(?<=Bearer )\w+/.exec(settings);
  const authorization = `Bearer ${token}`;
  const statuses = [];
  for (const path of ['/', '/mcp'])
    for (const headers of [{}, { authorization: 'Bearer wrong' }, { authorization, origin: 'https://example.com' }])
      statuses.push((await fetch(url + path, { method: 'POST', headers, body: '{}' })).status);
  expect(statuses).toEqual(Array(6).fill(401));
  expect([dirname(socket), box.located.stateHome].map((folder) => statSync(folder).mode & 0o777)).toEqual([
    0o700, 0o700,
  ]);
  if (process.getuid() === 0 && isInstalled('setpriv')) {
    // Only the folder that wogi made is to keep the other user out.
    box.sh(`chmod 755 ${box.root}`);
    const asNobody = ['--reuid=65534', '--regid=65534', '--clear-groups', 'stat', socket];
    // Linux only.
    expect((await box.run('setpriv', asNobody, { cwd: '/' })).stderr).toContain('Permission denied');
  }
  expect(box.sh('ps -Aww -o args') + box.sh('find ~/.local/state -type f -exec cat {} +')).not.toContain(token);
});

test("a secret in a prompt, a command, a check's output or the agent's words is in nothing that wogi writes", async () => {
  const secret = `ghp_${'aB3'.repeat(12)}`;
  const box = sandbox({ files: { '../secret': secret } });
  const steps = [
    wogi('task_start', { title: `Use ${secret}`, type: 'chore', level: 'L2' }),
    wogi('task_add', { title: `Rotate ${secret}`, type: 'chore', level: 'L3' }),
    bash('cat README.md .workflow/config.json'),
    wogi('spec_submit', { summary: secret, files: ['a.txt'], criteria: [{ text: `With ${secret}` }] }),
    bash(`echo a > a.txt # ${secret}`),
    wogi('note', { kind: 'decision', text: secret }),
    DONE,
    bash('touch ~/fixed'),
    wogi('ask', { question: `Is it ${secret}?`, category: 'naming' }),
    wogi('task_done', { summary: secret }),
    wogi('ask', { question: `Keep ${secret}?`, category: 'ux' }),
  ];
  await withQueue(box, [], { 'with token': steps }, { scripts: { test: 'cat ~/secret; test -f ~/fixed' } });
  await box.wogi(['init', '--yes']);
  box.configure({ reviewers: NO_REVIEWERS });
  const { events } = await box.headless([`with token ${secret}`, ...BYPASS]);
  expect(events.map(({ type }) => type)).toContain('task-completed');
  for (const command of [['task', 'add'], ['rule', 'add'], ['answer'], ['grant', '--scope', 'all', '--reason']])
    expect((await box.wogi([...command, `Mind ${secret}`])).exitCode).toBe(0);
  expect(box.sh(`grep -rl ${secret} .workflow ~/.local/state || true`)).toBe('');
  expect(box.sh('git log') + JSON.stringify(events)).not.toContain(secret);
});

test.each([[[]], [['--workers', '2']]])(
  'odd paths and words stay text, from the task to its commit and an undo %j',
  async (flags) => {
    const title = 'make-a. "$(touch ran)" `touch ran` | -x 名前';
    const file = 'src/it\'s a "файл" $x*.txt';
    const box = sandbox({ name: 'Zoë\'s "店" $(touch ran)' });
    const script = { [title]: [bash(`mkdir -p src; echo a > ${shellQuote(file)}`), DONE] };
    await withQueue(box, [task("a b'/ü", { title })], script, { scripts: { test: 'ls src' } });
    await box.wogi(['init', '--yes']);
    expect([(await box.headless([...BYPASS, ...flags])).exitCode, subjects(box), box.read(file)]).toEqual([
      0,
      [title],
      'a\n',
    ]);
    expect(box.sh('find ~ -name ran')).toBe('');
    if (flags.length > 0) return;
    await box.wogi(['undo', '--yes']);
    expect(box.read(file)).toBeUndefined();
  },
);
