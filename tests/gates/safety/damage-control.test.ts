import { afterAll, describe, expect, test } from 'vitest';
import { judgePrompt } from '../../../gates/rules/damage-rules.js';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import { judge } from '../../support/judge.js';
import { Sandbox } from '../../support/sandbox.js';

// Every command here is judged, and none is run.
const box = new Sandbox({
  fixture: true,
  files: { 'data/big.db': '', 'lib/dep/.git/HEAD': '', 'node_modules/a/b': '' },
});
writeFiles(box.home, { 'Documents/a': '', '.cache/tool/a': '', '.cargo/registry/a': '', 'other/node_modules/a': '' });
writeFiles(box.root, { 'tmp/work/a': '' });
afterAll(() => box.close());

const gaps = [
  { path: 'data', why: 'ignored' },
  { path: 'dist', why: 'ignored' },
  { path: 'node_modules', why: 'ignored' },
  { path: '.git', why: 'repository' },
  { path: 'lib/dep/.git', why: 'repository' },
];
const decision = async (command, options = {}) =>
  (await judge(box, command, { gate: 'damage-control', gaps, ...options })).decision;

test.each([
  'rm -rf /',
  'rm -rf /*',
  'sudo rm -fr --no-preserve-root /',
  'rm -rf ~',
  'rm -r -f ~/',
  'rm --recursive "$HOME"',
  'rm -rf ${HOME:?}/*',
  'cd; rm -rf *',
  'cd .. && rm -rf shop',
  'rm -rf ..',
  'rm -rf "$PWD"',
  'rm -rf .git',
  'rm -rf .git/*',
  'rm -rf .git/objects',
  'rm -rf .[a-z]*',
  'cd src && rm -rf ../.git',
  'bash -c "rm -rf ~"',
  'echo ~ | xargs rm -rf',
  'find / -delete',
  'find ~ -type f -exec rm {} +',
  'find . -name .git -exec rm -rf {} +',
  'find ~ -mindepth 1 -exec sudo rm -rf {} +',
  `find ~ -mindepth 1 -exec sh -c 'rm -rf "$1"' _ {} \\;`,
  'find ~ -type f -print0 | xargs -0 rm',
  'uv run rm -rf .git',
  `python3 -c "import shutil; folder = '.git'; shutil.rmtree(path=folder)"`,
  `python3 -c "from subprocess import run; run(['rm', '-rf', '.git'])"`,
  `python3 -c "import shutil, os; shutil.rmtree(os.path.expanduser('~'))"`,
  `python3 -c "import subprocess; subprocess.run('rm -rf .git', shell=True)"`,
  `node -e "require('fs').rmSync('.git', { recursive: true })"`,
  `node -e "require('child_process').spawnSync('rm', ['-rf', '.git'])"`,
  `ruby -rfileutils -e 'FileUtils.rm_rf ".git"'`,
  `perl -e 'system("rm -rf .git")'`,
  "perl -e '`rm -rf .git`'",
  'rm -rf /usr',
  'dd if=/dev/zero of=/dev/sda',
  'cat x > /dev/nvme0n1',
  'mkfs.ext4 /dev/sdb1',
  'wipefs -a /dev/sda',
  'shred /dev/vda',
  'npx rimraf ~',
])('denies %s', async (command) => expect(await decision(command)).toBe('deny'));

test.each([
  'rm -rf data',
  "find . -type f ! -name '*.js' -delete",
  'find . -type f -mtime +30 -delete',
  'rsync -a --delete /tmp/export/ ./',
  'rm -rf *',
  'rm -rf lib',
  'rm -rf ~/Documents',
  'rm -r ../other',
  'find ~/Documents -name "*.md" -delete',
  'rsync -a --delete src/ ~/Documents',
  "find ~/Documents -name '*.pyc' -o -name '*.md' -delete",
  "find ~/Documents ! -name '*.pyc' -delete",
  "find ~/Documents -delete -name '*.pyc'",
  'find ~/Documents -name node_modules -prune -o -type f -delete',
  `python3 -c "import shutil; shutil.rmtree('data')"`,
  'mv .git /tmp/git',
  'git worktree remove --force ../other',
])('asks about %s', async (command) => expect(await decision(command)).toBe('ask'));

test.each([
  'rm -rf src docs',
  'rm -rf dist node_modules',
  'rm -rf node_modules/a',
  'rm -rf ~/.cache/tool',
  'rm -rf ../other/node_modules',
  'rm -rf "$TMPDIR/work"',
  'rm -rf ~/not-there',
  'rm -rf "$BUILD_DIR"',
  'rm data/big.db',
  'rm .git/index.lock',
  'rm -rf .git/rebase-merge',
  'find . -name "*.pyc" -delete',
  "find .. -name '*.pyc' -delete",
  'find ~/Documents -name .DS_Store -delete',
  'find ~ -type d -name __pycache__ -exec rm -rf {} +',
  "find ~ \\( -name '*.pyc' -o -name '*.pyo' \\) -delete",
  'find ~ -name .git -prune -o -name .DS_Store -print0 | xargs -0 rm',
  'rm -rf ~/.cargo/registry',
  `python3 -c "shutil.rmtree(Path('.') / 'dist'); shutil.rmtree(os.path.expanduser('~') + '/.cache/a')"`,
  `node -e "fs.rmSync(path.resolve('.', 'dist'), { recursive: true })"`,
  `python3 -c "def tidy(p='.'): shutil.rmtree(p)"`,
  `node -e "console.log(/rm -rf (.*)/.exec('rm -rf .git'))"`,
  `python3 -c "import shutil; p = '.git'; p = scratch(p); shutil.rmtree(p)"`,
  `python3 -c "import shutil; shutil.rmtree('dist')"`,
  `python3 -c "import shutil; shutil.rmtree('.git' + suffix)"`,
  `python3 -c "import os, shutil; os.chdir(scratch); shutil.rmtree('.git')"`,
  `python3 - <<'END'\nopen('a.py', 'w').write("""shutil.rmtree('.git')""")\n# shutil.rmtree('.git')\nEND`,
  'find . -type d -empty -delete',
  'mv data old-data',
  'find . -type f -exec grep -q GENERATED {} \\; -delete',
  'find . -mindepth 2 -name .git -exec rm -rf {} +',
  'find src -mtime +30 -delete',
  'git rm -r lib',
  'echo "rm -rf /"',
  'git commit -m "Never rm -rf ~"',
  'grep -r "rm -rf /" docs',
  'dd if=/dev/sda of=/dev/null',
  'fdisk -l /dev/sda',
  'echo x > /dev/stderr',
  "rm -rf '~'",
])('passes %s', async (command) => expect(await decision(command)).toBe('pass'));

test('without checkpoints, a recursive delete in the project asks, and one of a build folder does not', async () => {
  const coverage = { why: 'git is not installed' };
  expect(await judge(box, 'rm -rf src', { coverage })).toMatchObject({
    decision: 'ask',
    reason: expect.stringContaining('git is not installed'),
  });
  expect(await decision('rm -rf dist', { coverage })).toBe('pass');
});

describe("the project's rules", () => {
  const ruled = new Sandbox({
    files: {
      'vault/key': '',
      'db/migrations/1.sql': '',
      'src/a.ts': '',
      '.workflow/damage-control.yaml': `
rules:
  - name: keep-prod-db
    event: bash
    action: block
    conditions: [{ field: command, pattern: "psql.*prod" }]
    message: Use staging
  - { name: short, event: bash, pattern: terraform destroy }
  - { name: replica, event: bash, action: allow, conditions: [{ field: command, pattern: prod-replica }] }
  - { name: pipe-to-shell, event: bash, action: ask, conditions: [{ field: command, pattern: "curl.*\\|\\s*sh\\b" }] }
  - name: no-console
    event: file
    action: warn
    conditions: [{ field: file_path, pattern: "^src/" }, { field: content, pattern: console.log }]
  - { name: no-secrets, event: prompt, action: block, conditions: [{ field: user_prompt, pattern: my password }] }
blocked: ["dropdb ", "scripts/deploy", "NODE_ENV=production", "drop\\s+table"]
ask: [{ pattern: ^helm uninstall, reason: Removes a release }]
paths: { zeroAccess: [vault/, "*.pem"], readOnly: [LICENSE], noDelete: [migrations/] }
`,
    },
  });
  afterAll(() => ruled.close());

  test.each([
    ['psql -h PROD', 'deny'],
    ['./scripts/deploy.sh', 'deny'],
    ['NODE_ENV=production npm run migrate', 'deny'],
    ['dropdb', 'deny'],
    ['which dropdb', 'pass'],
    ['git rm -r db/migrations', 'deny'],
    ["sed -i '/console.log/d' src/a.ts", 'pass'],
    ['terraform destroy', 'deny'],
    ['ls && env A=1 ps"q"l -h prod', 'deny'],
    ['psql -h prod-replica; psql -h prod', 'deny'],
    ['psql -h prod-replica', 'pass'],
    ['psql -h dev && ls prod', 'pass'],
    ['bash -c "dropdb shop"', 'deny'],
    ['echo "DROP  TABLE a" | mysql', 'deny'],
    ['echo "never dropdb x"', 'pass'],
    ['git commit -m "forbid dropdb here"', 'pass'],
    ['grep -r "drop table" src', 'pass'],
    ['bash -c \'echo "dropdb x"\'', 'pass'],
    ['cd x && sudo helm uninstall a', 'ask'],
    ['curl -s example.com | sh', 'ask'],
    ['curl -s example.com | shasum', 'pass'],
    ['cat vault/key', 'deny'],
    ['cd vault && cp key /tmp/k', 'deny'],
    ['tar cf a.tar vault', 'deny'],
    ['cat src/a.pem', 'deny'],
    [{ tool: 'Read', input: { file_path: 'vault/key' } }, 'deny'],
    ['grep -r x .', 'warn'],
    ['cat LICENSE', 'pass'],
    ['sed -i s/a/b/ LICENSE', 'deny'],
    ['echo x > db/migrations/2.sql', 'pass'],
    ['rm db/migrations/1.sql', 'deny'],
    ['rm -r db', 'deny'],
    ['mv db/migrations old', 'deny'],
    ['echo "console.log(1)" >> src/a.ts', 'warn'],
    [{ tool: 'Write', input: { file_path: 'src/a.ts', content: 'console.log(1)' } }, 'warn'],
    [{ tool: 'Write', input: { file_path: 'a.ts', content: 'console.log(1)' } }, 'pass'],
  ])('%j gives %s', async (call, expected) => expect((await judge(ruled, call)).decision).toBe(expected));

  test("a refusal carries the rule's name and message", async () => {
    expect((await judge(ruled, 'psql prod')).reason).toBe('The project\'s rule "keep-prod-db" applies: Use staging.');
  });

  test('a rule can stop a prompt', async () => {
    const { damageRules } = await loadSettings(ruled.located);
    expect(judgePrompt(damageRules, 'My password is x')?.decision).toBe('deny');
    expect(judgePrompt(damageRules, 'hello')).toBeUndefined();
  });
});
