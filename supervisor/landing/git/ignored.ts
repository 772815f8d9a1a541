import { fromBytes, git, toBytes } from '../../platform/git/run.js';

/** The paths that git ignores, each with the pattern that does so. Those that the index has are not ignored. */
export async function ignoredAmong(cwd: string, paths: readonly string[]): Promise<Map<string, string>> {
  if (paths.length === 0) return new Map();
  // "./" keeps a name that starts with a colon from being read as a pathspec.
  const input = toBytes(paths.map((path) => `./${path}\0`).join(''));
  const output = fromBytes(await git(['check-ignore', '-v', '-z', '--stdin'], { cwd, input, accept: [1] }));

  const rows = [...output.matchAll(/[^\0]*\0\d+\0([^\0]+)\0\.\/([^\0]+)\0/g)];
  return new Map(rows.flatMap(([, pattern = '', path = '']) => (pattern.startsWith('!') ? [] : [[path, pattern]])));
}
