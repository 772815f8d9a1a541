import { basename, dirname } from 'node:path';

export const isTest = (path: string): boolean =>
  /(^|\/)(tests?|__tests__|__mocks__|mocks?|spec|e2e|fixtures|testdata)\/|[._-](test|spec)\.\w+$|(^|\/)(test_[^/]*|conftest)\.py$|\.d\.ts$/.test(
    path,
  );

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
