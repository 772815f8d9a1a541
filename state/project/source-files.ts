import { basename, dirname } from 'node:path';

const TEST_FOLDER =
  /(^|\/)(tests?|__tests__|__mocks__|__snapshots__|mocks?|spec|e2e|fixtures|testdata|test-d|\w+\.Tests?)\/|^testing\//;
const TEST_NAME =
  /[._-](tests?|spec|test-d)\.\w+$|(^|\/)tests?\.\w+$|(^|\/)test[_-][^/]*\.(py|[cm]?[jt]s|rb|sh|c|cpp)$|(^|\/)conftest\.py$|[a-z\d]Tests?\.(java|kt|cs|php|swift)$|\.snap$|\.d\.ts$/;
/** A workflow that runs the tests, and a tool's own "test" command. */
const NO_TEST = /(^|\/)(\.github\/|(commands|cmd|cli|bin)\/tests?\.\w+$)/;

/** A test, what only tests use, or a declaration of types. */
export const isTest = (path: string): boolean =>
  (TEST_FOLDER.test(path) || TEST_NAME.test(path)) && !NO_TEST.test(path);

export const isLockFile = (path: string): boolean =>
  /(^|\/)([\w.-]+[.-]lock(\.\w+|b|file)?|go\.sum|npm-shrinkwrap\.json)$/.test(path) &&
  !/\.([cm]?[jt]sx?|py|rs|go)$/.test(path);

/** The name of the component that a file holds, if it is of a kind that holds one. */
export function componentName(path: string): string | undefined {
  const isComponent =
    /\.(tsx|jsx|vue|svelte)$/.test(path) ||
    /(^|\/)(components|hooks|services|ui|widgets)\/.*\.(ts|js|mjs|py|go|rs)$/.test(path);
  if (!isComponent || isTest(path) || /\.stories\./.test(path)) return undefined;
  const name = basename(path).replace(/\.\w+$/, '');
  return /^(index|page|layout|route|mod|__init__|\+\w+)$/.test(name)
    ? name === 'index'
      ? basename(dirname(path))
      : undefined
    : name;
}
