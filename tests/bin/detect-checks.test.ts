import { chmodSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { describeChecks, describeRejection } from '../../bin/commands/setup/checks/describe.js';
import { detectChecks, findChecks, hasOwnTests } from '../../bin/commands/setup/detect-checks.js';
import { sandbox } from '../support/test-sandbox.js';

const CONFIG = '.workflow/config.json';
const UNITTEST = 'import unittest\nclass One(unittest.TestCase):\n  def test_one(self): pass\n';
const DJANGO = { 'manage.py': 'import django' };
const RAILS = { Gemfile: '', 'bin/rails': '', 'config/application.rb': '' };
const CMAKE = 'cmake -S . -B build && cmake --build build';

const detect = (files) => detectChecks(sandbox({ files }).located);
const npm = (scripts, folder = '') => ({ [`${folder}package.json`]: { scripts } });
const github = (...runs) => ({ '.github/workflows/ci.yml': { jobs: { ci: { steps: runs.map((run) => ({ run })) } } } });
const both = (one, other) => `failed=0; ${one} || failed=1; ${other} || failed=1; test $failed = 0`;

test.each([
  [
    { ...npm({ test: 'echo no test specified', lint: 'x', 'type-check': 'x' }), 'pnpm-lock.yaml': '' },
    { lint: 'pnpm run lint', typecheck: 'pnpm run type-check' },
  ],
  [
    { 'pyproject.toml': '[tool.ruff]\n[tool.pytest]', 'uv.lock': '' },
    { lint: 'uv run ruff check .', test: 'uv run pytest' },
  ],
  [
    { 'go.mod': '', Makefile: 'test:\n\tgo test\nbuild := 1' },
    { lint: 'go vet ./...', test: 'make test', build: 'go build ./...' },
  ],
  [{ 'Cargo.toml': '' }, { lint: 'cargo clippy', typecheck: 'cargo check', test: 'cargo test', build: 'cargo build' }],
  [
    { 'deno.jsonc': '{ /* ours */ }', 'mod_test.ts': '' },
    { lint: 'deno lint', typecheck: 'deno check .', test: 'deno test' },
  ],
  [{ 'pom.xml': '' }, { test: 'mvn -B test', build: 'mvn -B -DskipTests package' }],
  [{ 'mix.exs': '{:credo, "~> 1"}' }, { lint: 'mix credo', test: 'mix test', build: 'mix compile' }],
  [
    { 'composer.json': { 'require-dev': { 'laravel/pint': '*' } }, 'phpstan.neon.dist': '', 'phpunit.xml': '' },
    { lint: 'vendor/bin/pint --test', typecheck: 'vendor/bin/phpstan analyse', test: 'vendor/bin/phpunit' },
  ],
  [{ 'App.csproj': '' }, { build: 'dotnet build' }],
  [{ 'CMakeLists.txt': '', '.gitignore': '/build/\n' }, { build: CMAKE }],
  [{ 'README.md': '' }, {}],
])('the checks of %j', (files, scripts) => expect(detect(files)).toEqual(scripts));

describe('the test command', () => {
  test.each([
    ['a Deno task', { 'deno.json': { tasks: { test: 'deno test -A' } } }, 'deno task test'],
    ['a Node package on JSR', { 'deno.json': {}, 'a.test.ts': '', ...npm({ test: 'jest' }) }, 'npm test'],
    ['Gradle', { 'build.gradle.kts': '' }, 'gradle test'],
    ['a wrapper that is not executable', { 'pom.xml': '', mvnw: '' }, 'sh mvnw -B test'],
    ['a solution', { 'A.sln': '', 'tests/T/T.csproj': 'xunit' }, 'dotnet test'],
    ['two solutions', { 'A.sln': '', 'A.Extras.sln': '', 'T/T.csproj': 'xunit' }, 'dotnet test A.sln'],
    [
      'CMake',
      { 'CMakeLists.txt': 'include(CTest)', '.gitignore': 'build' },
      `${CMAKE} && ctest --test-dir build --output-on-failure --no-tests=error`,
    ],
    ['CMake, with build/ not ignored', { 'CMakeLists.txt': 'enable_testing()' }, expect.stringContaining('.gitignore')],
    ['a Composer script', { 'composer.json': { scripts: { test: ['phpunit'] } } }, 'composer test'],
    [
      'Laravel',
      { 'composer.json': { 'require-dev': { 'nunomaduro/collision': '*' } }, artisan: '', 'phpunit.xml': '' },
      'php artisan test',
    ],
    ['Django', DJANGO, 'python3 manage.py test --noinput'],
    ['Django with pytest', { ...DJANGO, 'requirements/dev.txt': 'pytest-django' }, 'pytest'],
    ['pytest above Django', { 'pytest.ini': '', 'src/manage.py': 'django' }, 'pytest'],
    ['Rails', RAILS, 'bin/rails test'],
    ['Rails with RSpec', { ...RAILS, 'spec/models/a_spec.rb': '' }, 'bundle exec rspec'],
    ['just', { justfile: 'test *args:\n  ./run {{args}}\n' }, 'just test'],
    ['a recipe that needs an argument', { justfile: 'test name:\n  ./run {{name}}\n' }, undefined],
    ['a Cargo workspace', { 'Cargo.toml': '[workspace]', 'one/Cargo.toml': '' }, 'cargo test --workspace'],
    ['unittest', { 'test_a.py': UNITTEST }, 'python3 -m unittest'],
    ['unittest in a package', { 'tests/__init__.py': '', 'tests/test_a.py': UNITTEST }, 'python3 -m unittest'],
    ['unittest in a folder', { 'tests/test_a.py': UNITTEST }, 'python3 -m unittest discover -s tests'],
    ['unittest by suffix', { 'a_test.py': UNITTEST }, "python3 -m unittest discover -p '*test*.py'"],
    ['tests that unittest would skip', { 'test_a.py': UNITTEST, 'test_b.py': 'def test_b(): pass' }, 'pytest'],
    ['a script before a recipe', { ...npm({ test: 'jest' }), Makefile: 'test:\n\t./run' }, 'npm test'],
    ['a placeholder', npm({ test: 'echo "No tests yet" && exit 0' }), undefined],
    [
      'a workspace without a script of its own',
      { 'package.json': { workspaces: ['packages/*'] }, ...npm({ test: 'jest' }, 'packages/a/') },
      'npm run --workspaces --if-present test',
    ],
    ['files that are broken', { 'go.mod': '', 'web/package.json': '{', '.gitlab-ci.yml': 'a: [*b' }, 'go test ./...'],
  ])('of %s', (_name, files, command) => expect(detect(files).test).toEqual(command));

  test('is the wrapper, where there is one', () => {
    const box = sandbox({ files: { 'settings.gradle': '', gradlew: '' } });
    chmodSync(box.path('gradlew'), 0o755);
    expect(detectChecks(box.located).test).toBe('./gradlew test');
  });
});

describe('two languages', () => {
  const apart = { 'backend/go.mod': '', ...npm({ test: 'jest' }, 'frontend/') };
  const together = { 'pytest.ini': '', ...npm({ test: 'jest' }) };

  test.each([
    ['at the root', together, both('pytest', 'npm test')],
    ['in subfolders', apart, both('(cd backend && go test ./...)', '(cd frontend && npm test)')],
    ['in a folder with a space', { 'my api/go.mod': '' }, "cd 'my api' && go test ./..."],
    ['under one script', { 'pytest.ini': '', ...npm({ test: 'pytest && jest' }) }, 'npm test'],
    [
      'under one recipe',
      {
        ...apart,
        Makefile: 'test:\n\t$(MAKE) -C backend test\n\tnpm --prefix frontend test',
        'backend/Makefile': 'test:\n\tgo test',
      },
      'make test',
    ],
    [
      'under a recipe that tests only one',
      { ...together, Makefile: 'test:\n\tnpm ci\n\tpytest' },
      both('make test', 'npm test'),
    ],
    ['of which one is an example', { 'go.mod': '', ...npm({ test: 'jest' }, 'examples/') }, 'go test ./...'],
    ['of which one is another repository', { 'go.mod': '', 'lib/.git': '', 'lib/Cargo.toml': '' }, 'go test ./...'],
  ])('%s', (_name, files, command) => expect(detect(files).test).toBe(command));

  test.each([
    [0, 0, 0],
    [1, 0, 1],
    [0, 1, 1],
  ])('both run, and exits of %i and %i give %i', async (first, second, exitCode) => {
    const box = sandbox({
      files: {
        'api/go.mod': '',
        'api/Makefile': `test:\n\t@echo api; exit ${first}`,
        'web/Cargo.toml': '',
        'web/Makefile': `test:\n\t@echo web; exit ${second}`,
      },
    });
    const result = await box.run('sh', ['-c', detectChecks(box.located).test]);
    expect(result).toMatchObject({ exitCode, stdout: 'api\nweb' });
  });
});

test.each([
  [{ 'pom.xml': '', 'build.gradle': '', ...github('gradle build') }, { test: 'gradle test' }],
  [
    { ...DJANGO, 'requirements.txt': 'pytest', '.gitlab-ci.yml': 'test:\n  script:\n    - python manage.py test' },
    { test: 'python3 manage.py test --noinput' },
  ],
  [{ ...npm({ spec: 'mocha' }), ...github('npm ci\nnpm run spec') }, { test: 'npm run spec' }],
  [{ ...npm({ style: 'eslint .' }), ...github('npm run style') }, { lint: 'npm run style' }],
  [{ ...npm({ test: 'jest' }), ...github('yarn install') }, { test: 'yarn run test' }],
  [{ 'run-tests.sh': './a.out', ...github('./run-tests.sh') }, { test: './run-tests.sh' }],
  [
    {
      'CMakeLists.txt': 'enable_testing()',
      Makefile: 'test:\n\t./demo',
      ...github('cmake -B out', 'cd out; make test'),
    },
    { test: expect.stringContaining('ctest') },
  ],
])('CI is evidence in %j', (files, scripts) => expect(detect(files)).toMatchObject(scripts));

test.each(['swift test --filter ${{ matrix.name }}', 'docker run image swift test', 'pip install pytest'])(
  'CI is not copied for %s',
  (run) => expect(detect(github(run))).toEqual({}),
);

describe('a form that does no harm', () => {
  test.each([
    ['test', { test: 'jest --watch', 'test:ci': 'jest' }, 'npm run test:ci'],
    ['test', { test: 'vitest', 'test:run': 'vitest run' }, 'npm run test:run'],
    ['test', { test: 'vitest' }, 'npm test'],
    ['test', { test: 'jest --watchAll=false' }, 'npm test'],
    ['test', { test: 'TZ=UTC jest --watchAll -u' }, 'TZ=UTC npx --no-install jest'],
    ['test', { test: 'ng test' }, 'npx --no-install ng test --watch=false'],
    ['test', { pretest: 'prisma migrate reset', test: 'jest' }, 'npx --no-install jest'],
    ['test', { test: 'mocha', posttest: 'npm run tidy', tidy: 'prettier -w .' }, 'npx --no-install mocha'],
    ['test', { test: 'run-s test:*', 'test:db': 'knex migrate:latest', 'test:unit': 'jest' }, 'npm run test:unit'],
    ['test', { test: 'concurrently "npm:dev" "jest"', dev: 'tsc -w' }, undefined],
    ['test', { test: 'nodemon --exec mocha' }, undefined],
    ['test', { test: 'npm run again', again: 'npm test' }, 'npm test'],
    ['lint', { lint: 'eslint --fix .', 'lint:check': 'eslint .' }, 'npm run lint:check'],
    ['lint', { lint: 'eslint --fix-dry-run .' }, 'npm run lint'],
    ['lint', { lint: 'vue-cli-service lint' }, 'npx --no-install vue-cli-service lint --no-fix'],
    ['lint', { lint: 'prettier --write .' }, 'npx --no-install prettier --check .'],
    ['lint', { lint: 'eslint . || echo try --fix' }, 'npm run lint'],
    ['build', { build: 'prisma migrate deploy && next build' }, 'npx --no-install next build'],
  ])('of %s in %j', (check, scripts, command) => expect(detect(npm(scripts))[check]).toBe(command));

  test.each([
    ['lint', { 'go.mod': '', Makefile: 'FMT = gofmt\nlint: tidy\ntidy:\n\t@$(FMT) -w .' }, 'go vet ./...'],
    ['lint', { Gemfile: '', Makefile: 'lint:\n\tbundle exec standardrb --fix-unsafely' }, undefined],
    ['lint', { Makefile: 'lint:\n\tcargo fmt --version\n\tcargo fmt -- --check' }, 'make lint'],
    ['lint', { 'pyproject.toml': '[tool.ruff]\nfix = true' }, 'ruff check . --no-fix'],
    ['test', { 'Cargo.toml': '', justfile: 'test: (watch "test")\nwatch job:\n  cargo watch' }, 'cargo test'],
    ['test', { 'deno.json': { tasks: { test: 'deno test -A --watch' } } }, 'deno test -A'],
    ['test', { 'composer.json': { scripts: { test: ['@db', 'phpunit'], db: '@php artisan migrate' } } }, undefined],
    ['test', { Makefile: 'test:\n\t./test.sh', 'test.sh': 'alembic upgrade head\npytest' }, undefined],
    ['test', { Makefile: 'test:\n\tpython api/manage.py migrate\n\tpytest' }, undefined],
    ['test', { 'mix.exs': 'defp aliases do\n[test: ["ecto.migrate --quiet", "test"]]\nend' }, 'mix test'],
    [
      'lint',
      {
        'package.json': { workspaces: ['web'], scripts: { lint: 'npm run lint -w web' } },
        'web/package.json': { scripts: { lint: 'biome check --write', test: 'jest' } },
      },
      undefined,
    ],
  ])('of %s in %j', (check, files, command) => expect(detect(files)[check]).toBe(command));

  test('says why a script is left out', () => {
    const checks = findChecks(sandbox({ files: npm({ test: 'nodemon test.js' }) }).located);
    expect(checks.flatMap(({ name, rejected }) => rejected.map((each) => describeRejection(name, each)))).toEqual([
      'Left out of test: "npm test" watches for changes and never ends (nodemon test.js).',
    ]);
  });
});

test.each([
  [{ 'pom.xml': '', 'part/pom.xml': '', 'part/src/A.java': '' }, false],
  [{ 'part/test_a.py': UNITTEST }, false],
  [{ 'part/api/go.mod': '' }, false],
  [npm({ test: 'jest' }, 'part/'), true],
])('whether part/ can have a workflow of its own in %j', (files, expected) => {
  const box = sandbox({ files });
  expect(hasOwnTests(box.located, box.path('part'))).toBe(expected);
});

describe('the consent text', () => {
  const consentText = (files, command) => describeChecks(sandbox({ files }).located, [{ name: 'test', command }]);
  const bodies = (text) => text.split('\n').flatMap((line) => /^ {6}\| (.*)/.exec(line)?.[1] ?? []);

  test.each([
    ['npm test', npm({ pretest: 'a', test: 'npm run b', posttest: 'c', b: 'd' }), ['a', 'npm run b', 'd', 'c']],
    ['cd web && yarn test', npm({ test: 'a' }, 'web/'), ['a']],
    ['composer test', { 'composer.json': { scripts: { test: ['@a', 'b'], a: 'c' } } }, ['@a', 'b', 'c']],
    [
      'deno task test',
      { 'deno.json': { tasks: { test: { command: 'a', dependencies: ['b'] }, b: 'c' } } },
      ['deno task b', 'a', 'c'],
    ],
    ['make test', { Makefile: 'test: a\n\tb\n# why\n\tc\na: ; d\nother:\n\te' }, ['# after a', 'b', 'c', 'd']],
    ['just test', { justfile: 'test: a\n  b\n\n  c\n\na:\n  d\nother:\n  e' }, ['# with a', 'b', 'c', 'd']],
    ['sh check.sh', { 'check.sh': 'a\nb' }, ['a', 'b']],
  ])('shows the bodies under %s', (command, files, lines) =>
    expect(bodies(consentText(files, command))).toEqual(lines),
  );

  test('shows what a body hides from a terminal, and keeps each row inside the margin', () => {
    const body = `jest \x1b]0; touch hidden \x07\r\x1b[2K\u202e${' '.repeat(80)}Allow that?\nAll is well`;
    const text = consentText(npm({ test: body }), 'npm test');
    expect(text).not.toMatch(/[\x07\x1b\r\u202e]/);
    expect(bodies(text).join('\n')).toMatch(/touch hidden[\s\S]*Allow that\?\nAll is well/);
    expect(bodies(text).filter((row) => row.length > 70)).toEqual([]);
  });

  test('prints no file from outside the project', () => {
    const box = sandbox({ files: { '../outside.sh': 'private' } });
    symlinkSync(box.path('../outside.sh'), box.path('check.sh'));
    expect(describeChecks(box.located, [{ name: 'test', command: './check.sh' }])).not.toContain('private');
  });

  test('says how the commands will be run', () => {
    expect(consentText({}, 'pytest')).toMatch(
      /itself, outside claude's permission prompts and outside its sandbox, on code that the agent has changed[\s\S]*scratch copy.*narrow.*after a failure/,
    );
  });
});

describe('when nothing can be proved', () => {
  const proofRow = async (box) => (await box.json(['doctor'])).checks.find(({ name }) => name === 'proof');

  test('init and doctor say so, with the ways out', async () => {
    const box = sandbox({ files: { Makefile: 'lint:\n' } });
    expect(await proofRow(box)).toMatchObject({ result: 'ok' });
    expect((await box.wogi(['init', '--yes'])).stdout).toMatch(
      /"unverified" \(exit code 3\)[\s\S]*scripts\.test.*"proof": "checks"/,
    );
    expect(await proofRow(box)).toMatchObject({ result: 'warning', found: expect.stringContaining('"unverified"') });
  });

  test('a project may say that checks are enough', async () => {
    const box = sandbox({ files: { [CONFIG]: { proof: 'checks' } } });
    expect((await box.wogi(['init', '--yes'])).stdout).not.toContain('unverified');
    expect(await proofRow(box)).toMatchObject({ result: 'ok' });
  });

  test('doctor names a missing program and missing consent', async () => {
    const box = sandbox({ files: { [CONFIG]: { scripts: { test: 'cd . && TZ=UTC no-such-runner' } } } });
    expect((await proofRow(box)).found).toMatch(/no-such-runner, which is not on the PATH.*lacks your consent/);

    box.write({ [CONFIG]: { scripts: { test: 'node --test' } } });
    await box.wogi(['init', '--yes']);
    expect(await proofRow(box)).toMatchObject({ result: 'ok' });
  });
});

test('init and doctor warn of a check that cannot start, since it would fail every task', async () => {
  const box = sandbox({
    files: { '.workflow/config.json': { scripts: { typecheck: 'no-such-checker .', test: 'true' } } },
  });
  const warning = 'the typecheck command needs no-such-checker, which is not on the PATH';
  expect((await box.wogi(['init', '--yes'])).stdout).toContain(warning);
  expect((await box.wogi(['doctor'])).stdout).toContain(warning);

  box.write({ '.workflow/config.json': { scripts: { typecheck: null, test: 'true' } } });
  expect((await box.wogi(['init', '--yes'])).stdout).not.toContain('Warning');
});
