// Runs a TypeScript file of this repository: `node scripts/run.js FILE [ARGUMENTS]`.
import './install-missing.js';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { globImports } from '../bin/glob-imports.js';

const { build, stop } = await import('esbuild');

const root = fileURLToPath(new URL('..', import.meta.url));
const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const [entry] = process.argv.splice(2, 1);
// Two folders deep, like the file that finds the repository's root from its own place.
const outfile = join(root, 'dist/scripts', `${basename(entry, '.ts')}.js`);
await build({
  absWorkingDir: root,
  entryPoints: [entry],
  outfile,
  bundle: true,
  format: 'esm',
  platform: 'node',
  // xterm's addon has to stay in the bundle, where it loads after the cure for its import.
  external: Object.keys(dependencies).filter((name) => !name.startsWith('@xterm/')),
  loader: { '.md': 'text', '.yaml': 'text' },
  plugins: [globImports],
});
await stop();
await import(pathToFileURL(outfile).href);
