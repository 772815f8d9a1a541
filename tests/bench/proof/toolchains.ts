// The sandbox has a scratch HOME, where the shims of pyenv and rustup find nothing. So these look for the real binaries.
// Each returns the folders and variables that a sandbox needs, and throws if the toolchain is missing.
import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { ROOT } from '../../support/repo.js';

const output = (file, ...args) => execFileSync(file, args, { encoding: 'utf8', stdio: 'pipe' }).trim();

export function findNode() {
  output('npm', '--version');
  // The project borrows this repository's tsc, so that it needs no install.
  return {
    folders: [dirname(process.execPath), join(ROOT, 'node_modules/.bin')],
    env: { npm_config_update_notifier: 'false' },
  };
}

export function findPython() {
  const report = 'import pytest, site, sys; print(sys.executable, site.getuserbase(), pytest.__path__[0], sep="\\n")';
  const [executable, userBase, pytest] = output('python3', '-c', report).split('\n');
  return {
    folders: [dirname(executable)],
    // Whatever plugins this machine has would count towards the time of a plain run.
    env: { PYTHONUSERBASE: userBase, PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1', FOLDER_WITH_PYTEST: dirname(pytest) },
  };
}

export function findRust() {
  output('cargo', 'clippy', '--version');
  return { folders: [join(output('rustc', '--print', 'sysroot'), 'bin')], env: { CARGO_NET_OFFLINE: 'true' } };
}
