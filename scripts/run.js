// Runs a TypeScript file of this repository: `node scripts/run.js FILE [ARGUMENTS]`.
import './install-missing.js';
import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const { build, stop } = await import('esbuild');
const { bundleOptions } = await import('../bin/compile.js');

const root = fileURLToPath(new URL('..', import.meta.url));
const [entry] = process.argv.splice(2, 1);
// Two folders deep, like the files that find the repository's root from their own place.
const outfile = join(root, 'dist/scripts', `${basename(entry, '.ts')}.js`);
await build({ ...bundleOptions(root), logLevel: 'error', entryPoints: [entry], outfile });
await stop();
await import(pathToFileURL(outfile).href);
