#!/usr/bin/env node
// The launcher. No build output is shipped, and npm cannot run a build step for a package that it installs from git,
// so the sources are bundled on first use and again whenever they change.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = dirname(dirname(fileURLToPath(import.meta.url)));

if (Number.parseInt(process.versions.node, 10) < 20) {
  fail(`Node ${process.versions.node} is too old.\nwogi needs Node 20 or later.`);
}

const name = fingerprint();
const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'wogi');
const places = [join(root, 'dist', name), join(cache, name)];
const bundle = places.find((place) => existsSync(join(place, 'main.js'))) ?? (await compileOnce());
const { main } = await import(pathToFileURL(join(bundle, 'main.js')).href);
await main(process.argv.slice(2), root);

/** @returns {string} a name that changes when any source file, or the package's place, does */
function fingerprint() {
  let text = `${root} ${statSync(join(root, 'package.json')).mtimeMs}`;
  /** @param {string} folder */
  const add = (folder) => {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = `${folder}/${entry.name}`;
      if (entry.isDirectory()) add(path);
      else text += statSync(path).mtimeMs;
    }
  };
  for (const folder of ['bin', 'tui', 'supervisor', 'gates', 'state']) add(join(root, folder));
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (hash * 131 + text.charCodeAt(index)) % 68_719_476_731;
  return hash.toString(36);
}

/** @returns {Promise<string>} */
async function compileOnce() {
  try {
    const { compile } = await import('./compile.js');
    return await compile(root, places);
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
