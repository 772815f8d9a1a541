import type { Folder } from '../files/folder.js';
import type { Language } from './language.js';
import { isProject, ownTestFiles, unittestDiscovery } from './python-tests.js';

const SETTINGS = ['pyproject.toml', 'setup.cfg', 'setup.py', 'tox.ini', 'Pipfile'];
const RUNNERS = {
  'uv.lock': 'uv run ',
  'poetry.lock': 'poetry run ',
  'pdm.lock': 'pdm run ',
  'Pipfile.lock': 'pipenv run ',
};

export const python: Language = {
  programs: /(^| )(python[\d.]*|pytest|tox|nox|uv|poetry|hatch|coverage|ruff|flake8|mypy|pyright|manage\.py)( |$)/,

  candidates(folder, ciRuns) {
    const manifests = [...SETTINGS, ...requirementFiles(folder)];
    const hasManifest = folder.has(...manifests, 'pytest.ini', 'manage.py');
    const testFiles = hasManifest || folder.isRoot ? ownTestFiles(folder, hasManifest) : [];
    if (!hasManifest && testFiles.length === 0) return undefined;

    const settings = folder.text(...manifests);
    const isInCi = (tool: string): boolean => ciRuns(new RegExp(`(^| )${tool}( |$)`));
    const uses = (tool: string, ...files: string[]): boolean =>
      new RegExp(`\\b${tool}\\b`).test(settings) || folder.has(...files) || isInCi(tool);

    const runner = Object.entries(RUNNERS).find(([lock]) => folder.hasHereOrAbove(lock))?.[1] ?? '';
    // Outside a virtual environment, many systems have no `python`.
    const interpreter = runner ? `${runner}python` : 'python3';
    const ruffFixes = /^fix *= *true/m.test(folder.text('pyproject.toml', 'ruff.toml', '.ruff.toml'));

    const configuresPytest = folder.has('pytest.ini', 'conftest.py') || /^\[(tool[.:])?pytest/m.test(settings);
    // At the top of a workspace, the dependencies may be shared while the tests are the members'.
    const isOnlyWorkspace = !configuresPytest && testFiles.length === 0 && folder.subfolders().some(isProject);
    const usesPytest = !isOnlyWorkspace && (configuresPytest || uses('pytest', 'tests/conftest.py'));
    const ciUsesAnother = isInCi('(manage\\.py test|-m unittest)') && !isInCi('pytest');
    const isDjango = /django/i.test(folder.text('manage.py'));
    const discovery = unittestDiscovery(folder, testFiles);

    return {
      lint: [
        uses('ruff', 'ruff.toml', '.ruff.toml') && `${runner}ruff check .${ruffFixes ? ' --no-fix' : ''}`,
        uses('flake8', '.flake8') && `${runner}flake8`,
      ],
      typecheck: [
        uses('mypy', 'mypy.ini') && `${runner}mypy .`,
        uses('pyright', 'pyrightconfig.json') && `${runner}pyright`,
      ],
      test: [
        usesPytest && !ciUsesAnother && `${runner}pytest`,
        isDjango && `${interpreter} manage.py test --noinput`,
        discovery !== undefined && `${interpreter} -m unittest${discovery}`,
        (usesPytest || testFiles.length > 0 || (folder.has('tests') && isProject(folder))) && `${runner}pytest`,
      ],
    };
  },
};

const requirementFiles = (folder: Folder): string[] => [
  ...folder.files(/requirements.*\.txt$/),
  ...folder
    .at('requirements')
    .files(/\.txt$/)
    .map((name) => `requirements/${name}`),
];
