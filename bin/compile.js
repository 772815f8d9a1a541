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
import { globImports } from './glob-imports.js';

/** Another Node, or another copy of wogi, may still be using an older bundle. */
const KEEP_MS = 86_400_000;

/**
 * Ink awaits at the top level, which a CommonJS bundle cannot: for its developer tools, and for its layout engine to
 * load. The tools are left out, and the engine is loaded by `tui/panes/layout-engine.ts`. Ink's version is pinned.
 * @type {import('esbuild').Plugin}
 */
const inkWithoutAwait = {
  name: 'ink-without-await',
  setup(builder) {
    builder.onResolve({ filter: /^yoga-layout$/ }, () => ({
      path: join(builder.initialOptions.absWorkingDir, 'tui/panes/layout-engine.ts'),
    }));
    builder.onLoad({ filter: /ink[\\/]build[\\/]reconciler\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/await (import\('\.\/devtools\.js'\)|loadPackageJson\(\))/g, '({})'),
    }));
  },
};

/**
 * Bundles wogi into the first of `places` that can be written.
 * @param {string} root
 * @param {string[]} places
 * @param {(folder: string) => Promise<Buffer>} makeCodeCache
 * @returns {Promise<string>}
 */
export async function compile(root, places, makeCodeCache) {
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
      for (const entry of ['main', 'lazy']) await bundle(root, entry, staging);
      await stop();
      writeFileSync(join(staging, 'lazy.cache'), await makeCodeCache(staging));
      publish(staging, place);
    } finally {
      rmSync(staging, { recursive: true, force: true });
    }
    return place;
  }
  throw failure;
}

/**
 * @param {string} root
 * @param {string} entry
 * @param {string} folder
 */
async function bundle(root, entry, folder) {
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [`bin/${entry}.ts`],
    write: false,
    bundle: true,
    minify: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': false },
    jsx: 'automatic',
    loader: { '.md': 'text', '.yaml': 'text' },
    logLevel: 'silent',
    external: ['node-pty'],
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    define: { 'process.env.NODE_ENV': '"production"', 'import.meta.url': '""', WOGI_VERSION: JSON.stringify(version) },
    plugins: [inkWithoutAwait, globImports],
  });
  // esbuild escapes all but regular expressions. In plain ASCII the source loads faster, and takes half the memory.
  const code = outputFiles[0].text.replace(
    /[^\0-\x7f]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  writeFileSync(join(folder, `${entry}.js`), `(function (module, require, __filename) {${code}\n})`);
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
