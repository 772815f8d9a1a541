import { basename, relative } from 'node:path';

/** Files and folders that a tool leaves beside a project's own, and makes again. A `find` pattern counts as a name. */
const CACHE_NAME =
  /^(__pycache__|node_modules|\.(\w+[-_]?)?cache|\.ipynb_checkpoints|\.DS_Store|Thumbs\.db|\._\*|.*\.(py[co]|py\[[cod]+\]|tsbuildinfo|egg-info))$/i;

/** Where package managers keep their downloads, from the home folder. */
const DOWNLOADS =
  /^(\.cargo\/(registry|git)|go\/pkg\/mod|\.nuget\/packages|\.node-gyp|\.hex\/packages|\.cocoapods\/repos|(\.local\/share|Library)\/pnpm\/store)(\/|$)/;

export const isCacheName = (name: string): boolean => CACHE_NAME.test(name);

export const isCache = (path: string, home: string): boolean =>
  isCacheName(basename(path)) || DOWNLOADS.test(relative(home, path));
