#!/usr/bin/env node
// The launcher. No build output is shipped, and npm cannot run a build step for a package that it installs from git,
// so the sources are bundled on first use and again whenever they change. Every millisecond here delays claude's start,
// so this is CommonJS, a small bundle starts claude, and the rest is loaded after that, with V8's code cache.
const { existsSync, readdirSync, readFileSync, statSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const root = dirname(__dirname);

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 12)) {
  fail(`Node ${process.versions.node} is too old.\nwogi needs Node 20.12 or later.`);
}

const name = fingerprint();
const cache = process.env.XDG_CACHE_HOME || join(process.env.HOME || require('node:os').homedir(), '.cache');
const places = [join(root, 'dist', name), join(cache, 'wogi', name)];
const built = places.find((place) => existsSync(place));
if (built) start(built);
else void compileOnce().then(start);

/** @param {string} place */
function start(place) {
  const loadLazy = () => load(join(place, 'lazy.js'), readFileSync(join(place, 'lazy.cache'))).exports.lazy;
  load(join(place, 'main.js')).exports.main(process.argv.slice(2), root, loadLazy);
}

/**
 * @param {string} filename
 * @param {Buffer} [cachedData]
 */
function load(filename, cachedData) {
  // A bundle is plain ASCII, which Node reads faster as Latin-1 than as UTF-8.
  const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
  const bundle = { exports: {} };
  // With this file's `require`, packages are found from wogi's own folder also when the bundle is in the cache.
  script.runInThisContext()(bundle, require, __filename);
  return { script, exports: bundle.exports };
}

/** @returns {string} a name that changes when a source file, the package's place or Node does */
function fingerprint() {
  let text = `${root} ${process.version} ${statSync(join(root, 'package.json')).ctimeMs}`;
  /** @param {string} folder */
  const add = (folder) => {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = `${folder}/${entry.name}`;
      if (entry.isDirectory()) add(path);
      else text += statSync(path).mtimeMs;
    }
  };
  // The sources of an installed package change only together with its package.json.
  const isCheckout = existsSync(join(root, 'tests'));
  for (const folder of isCheckout ? ['bin', 'tui', 'supervisor', 'gates', 'state'] : []) add(join(root, folder));
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (hash * 131 + text.charCodeAt(index)) % 68_719_476_731;
  return hash.toString(36);
}

/** @returns {Promise<string>} */
async function compileOnce() {
  try {
    const { compile } = await import('./compile.js');
    return await compile(root, places, async (staging) => {
      const { script, exports } = load(join(staging, 'lazy.js'));
      await exports.lazy.warmUp();
      return script.createCachedData();
    });
  } catch (error) {
    const isMissing = /** @type {NodeJS.ErrnoException} */ (error).code === 'ERR_MODULE_NOT_FOUND';
    return fail(
      isMissing ? `Its packages are not installed.\nRun "npm ci" in ${root}.` : `It could not be compiled: ${error}`,
    );
  }
}

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`wogi: ${message}`);
  process.exit(1);
}
