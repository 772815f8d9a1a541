import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { build, stop } from 'esbuild';

/** A running wogi loads parts of its bundle late, so an outdated one is kept for a while. */
const KEEP_MS = 14 * 86_400_000;

/**
 * The options for bundling an entry point of this package.
 * @param {string} root
 * @returns {import('esbuild').BuildOptions}
 */
export function bundleOptions(root) {
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  return {
    absWorkingDir: root,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    jsx: 'automatic',
    loader: { '.md': 'text' },
    logLevel: 'silent',
    define: { 'process.env.NODE_ENV': '"production"', 'process.env.DEV': '""', WOGI_VERSION: JSON.stringify(version) },
    // Packages are looked for from wogi's own folder, also when the bundle is in the cache.
    banner: {
      js: `import { createRequire as $createRequire } from 'node:module'; const __filename = ${JSON.stringify(join(root, 'package.json'))}; const require = $createRequire(__filename);`,
    },
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    plugins: [
      replace('node-pty', "export const { spawn } = require(['node', 'pty'].join('-'));"),
      replace('react-devtools-core', 'export default {};'),
    ],
  };
}

/**
 * Bundles wogi into the first of `places` that can be written.
 * @param {string} root
 * @param {string[]} places
 * @returns {Promise<string>}
 */
export async function compile(root, places) {
  let failure;
  for (const place of places) {
    let staging;
    try {
      mkdirSync(dirname(place), { recursive: true });
      staging = mkdtempSync(`${place}-`);
    } catch (error) {
      failure = error;
      continue;
    }
    try {
      await build({
        ...bundleOptions(root),
        entryPoints: ['bin/main.ts'],
        outdir: staging,
        splitting: true,
        minify: true,
      });
      writeFileSync(join(staging, 'package.json'), '{"type":"module"}');
      publish(staging, place);
    } finally {
      rmSync(staging, { recursive: true, force: true });
      await stop();
    }
    return place;
  }
  throw failure;
}

/**
 * @param {string} staging
 * @param {string} place
 */
function publish(staging, place) {
  try {
    chmodSync(staging, 0o755);
    renameSync(staging, place);
  } catch (error) {
    // Another wogi, started at the same moment, may have got there first.
    if (!existsSync(place)) throw error;
  }
  for (const name of readdirSync(dirname(place))) {
    const other = join(dirname(place), name);
    const age = Date.now() - (statSync(other, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
    if (age > KEEP_MS) rmSync(other, { recursive: true, force: true });
  }
}

/**
 * @param {string} name
 * @param {string} contents
 * @returns {import('esbuild').Plugin}
 */
function replace(name, contents) {
  return {
    name,
    setup(builder) {
      builder.onResolve({ filter: new RegExp(`^${name}$`) }, () => ({ path: name, namespace: name }));
      builder.onLoad({ filter: /./, namespace: name }, () => ({ contents }));
    },
  };
}
