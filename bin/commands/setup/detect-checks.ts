import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { asRecord, field } from '../../../state/files/fields.js';
import { readText } from '../../../state/files/read.js';
import { readJson } from '../../../state/files/read-json.js';
import type { Project } from '../../../state/project/project.js';

export type Scripts = Partial<Record<string, string>>;

const NAMES = {
  lint: ['lint'],
  typecheck: ['typecheck', 'type-check', 'check-types', 'types', 'tsc'],
  test: ['test', 'tests'],
  build: ['build'],
};

/** Finds the project's check commands by reading its files. It runs nothing. What the project names itself wins. */
export function detectChecks({ root, workTree }: Project): Scripts {
  const has = (name: string): boolean => existsSync(join(root, name));
  const text = (...names: string[]): string => names.map((name) => readText(join(root, name)) ?? '').join('\n');
  const named = (isDefined: (name: string) => boolean, command: (name: string) => string): Scripts =>
    Object.fromEntries(
      Object.entries(NAMES).flatMap(([check, names]) =>
        names
          .filter(isDefined)
          .slice(0, 1)
          .map((name) => [check, command(name)]),
      ),
    );

  const manifest = readJson(join(root, 'package.json'), z.unknown());
  const locks = { pnpm: 'pnpm-lock.yaml', yarn: 'yarn.lock', bun: 'bun.lock' };
  const manager = Object.entries(locks).find(([, lock]) => has(lock) || existsSync(join(workTree, lock)))?.[0] ?? 'npm';
  const isScript = (name: string): boolean =>
    !/^undefined$|no test specified/.test(String(asRecord(field(manifest, 'scripts'))[name]));
  const node = {
    ...(manifest !== undefined && has('tsconfig.json') && { typecheck: 'npx --no-install tsc --noEmit' }),
    ...named(isScript, (name) => (manager === 'npm' && name === 'test' ? 'npm test' : `${manager} run ${name}`)),
  };

  const settings = text('pyproject.toml', 'setup.cfg', 'tox.ini', 'requirements.txt', 'requirements-dev.txt');
  const runner = has('uv.lock') ? 'uv run ' : has('poetry.lock') ? 'poetry run ' : '';
  const uses = (tool: string, ...files: string[]): boolean => settings.includes(tool) || files.some(has);
  const isPython = settings.trim() !== '' || has('setup.py') || has('pytest.ini');
  const python = isPython && {
    ...(uses('flake8', '.flake8') && { lint: `${runner}flake8` }),
    ...(uses('ruff', 'ruff.toml') && { lint: `${runner}ruff check .` }),
    ...(uses('pyright', 'pyrightconfig.json') && { typecheck: `${runner}pyright` }),
    ...(uses('mypy', 'mypy.ini') && { typecheck: `${runner}mypy .` }),
    ...(uses('pytest', 'pytest.ini', 'conftest.py', 'tests') && { test: `${runner}pytest` }),
  };

  const go = has('go.mod') && { lint: 'go vet ./...', test: 'go test ./...', build: 'go build ./...' };
  const rust = has('Cargo.toml') && {
    lint: 'cargo clippy',
    typecheck: 'cargo check',
    test: 'cargo test',
    build: 'cargo build',
  };
  const makefile = text('Makefile');
  const make = named(
    (name) => new RegExp(`^${name}\\s*:(?!=)`, 'm').test(makefile),
    (name) => `make ${name}`,
  );
  return { ...python, ...go, ...rust, ...make, ...node };
}
