import { existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { ancestors, isWithin } from '../../../state/files/paths.js';
import type { Environment } from '../../../state/project/project.js';
import { withRoot } from './copy-tree.js';

export interface CopyPlace {
  /** The real work tree, and its copy. */
  from: string;
  to: string;
  /** The project's root in the copy, and the source files that the task has changed there. */
  root: string;
  sources: readonly string[];
}

/** The variables for a run in a copy. Left as they are, several would lead it back to the real folder. */
export function environmentFor(env: Environment, { from, to, root, sources }: CopyPlace): Environment {
  const moved: Environment = Object.fromEntries(
    Object.entries(env).map(([name, value]) => [name, value && withRoot(value, from, to)]),
  );
  const importRoots = [...new Set(sources.flatMap((file) => importRootOf(file, to) ?? []))];
  const workspace = ancestors(root).findLast(
    (folder) => isWithin(folder, to) && existsSync(join(folder, 'Cargo.toml')),
  );

  return {
    ...moved,
    // An editable install outside the project cannot be pointed at the copy, so the copy comes first.
    ...(importRoots.length > 0 && { PYTHONPATH: [...importRoots, moved.PYTHONPATH].filter(Boolean).join(delimiter) }),
    // Python takes compiled code for fresh if its source has the same size and the same second.
    PYTHONDONTWRITEBYTECODE: '1',
    // uv would install the copy in place of the project.
    UV_NO_SYNC: '1',
    // A shared target folder would be left with a build of the old code.
    ...(workspace && { CARGO_TARGET_DIR: join(workspace, 'target') }),
  };
}

/** The folder from which Python imports the package that a file is in. */
function importRootOf(file: string, top: string): string | undefined {
  if (!file.endsWith('.py')) return undefined;
  const folders = ancestors(dirname(file)).filter((folder) => isWithin(folder, top));
  const isPackage = (folder: string): boolean => existsSync(join(folder, '__init__.py'));
  const isProject = (folder: string): boolean =>
    ['pyproject.toml', 'setup.py'].some((name) => existsSync(join(folder, name)));

  const outermost = folders.findLast(isPackage);
  return (
    folders.find((folder) => folder.endsWith('/src') && !isPackage(folder)) ??
    (outermost ? dirname(outermost) : folders.find(isProject))
  );
}
