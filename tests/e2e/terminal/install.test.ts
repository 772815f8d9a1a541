import { cpSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { ROOT } from '../../support/repo.js';
import { BYPASS } from '../../support/sandbox.js';
import { served } from '../../support/test-sandbox.js';

const TIMEOUT_MS = 400_000;

/** npm keeps the real environment, for its registry and cache. Nothing that it runs here starts claude. */
const npm = (args, cwd) =>
  execa('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], {
    cwd,
    env: Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name)),
    ),
    extendEnv: false,
  });

/** The working tree as a repository of its own, as a fresh clone would have it. */
async function freshClone(box) {
  const clone = join(box.root, 'clone');
  const { stdout } = await execa('git', ['ls-files', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  mkdirSync(clone);
  for (const file of stdout.split('\n')) if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(clone, file));
  box.sh(`cd ${clone}; git init -q; git add -A; git commit -qm all`);
  return clone;
}

test.each(['a packed tarball', 'a git URL'])(
  'wogi installs from %s, with no compiler, and runs',
  async (source) => {
    const box = await served();
    const clone = await freshClone(box);
    const spec =
      source === 'a git URL' ? `git+file://${clone}` : join(clone, (await npm(['pack', '--silent'], clone)).stdout);
    const prefix = join(box.root, 'prefix');
    await npm(['install', '--global', '--prefix', prefix, spec], box.root);
    box.sh(`rm -rf ${clone}`);
    expect(box.sh(`find ${prefix} -name binding.gyp`)).toBe('');
    const terminal = box.terminal(join(prefix, 'bin/wogi'), BYPASS);
    await terminal.ready();
    await terminal.sees('Gates on', 'side');
    expect(terminal.footer).toContain('F1 help');
  },
  TIMEOUT_MS,
);
