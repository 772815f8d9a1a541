import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { WOGI } from '../support/repo.js';
import { baseline } from './baseline.js';
import { context } from './context.js';
import { chain, changingCall, readOnlyCall } from './gates.js';
import { limits } from './limits.js';
import { recall } from './memory.js';
import { proof } from './proof/proof.js';
import { boundary, restarts } from './restarts.js';
import { events, files, tasks } from './scale.js';
import { echo, flood, idle, launch } from './terminal.js';
import { workers } from './workers.js';

const BENCHES = {
  echo,
  flood,
  launch,
  idle,
  chain,
  readOnlyCall,
  changingCall,
  boundary,
  restarts,
  recall,
  context,
  workers,
  proof,
  tasks,
  events,
  files,
  limits,
  baseline,
};

const chosen = process.argv.slice(2);
const unknown = chosen.find((name) => !(name in BENCHES));
if (unknown) throw new Error(`There is no bench "${unknown}". There are: ${Object.keys(BENCHES).join(', ')}.`);

// The first run after a change compiles.
execFileSync(process.execPath, [WOGI, 'status', '--help']);
console.log(
  `${cpus().length} × ${cpus()[0].model}, Node ${process.version}, ${execFileSync('tmux', ['-V'], { encoding: 'utf8' })}`,
);
console.log('| Measure | wogi | Peer | Target | |\n|---|---|---|---|---|');
for (const [name, bench] of Object.entries(BENCHES)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  for (const result of await bench()) console.log(`| ${Object.values(result).join(' | ')} |`);
}
process.exit(0);
