// `npm start`. npm puts the checkout's own claude first on the PATH; here it goes last, so that the person's own wins.
import './install-missing.js';
import { delimiter } from 'node:path';

const folders = (process.env.PATH ?? '').split(delimiter);
const isFromNpm = (folder) => folder.endsWith('node_modules/.bin');
process.env.PATH = [...folders.filter((folder) => !isFromNpm(folder)), ...folders.filter(isFromNpm)].join(delimiter);
if (process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);

await import('../bin/wogi.cjs');
