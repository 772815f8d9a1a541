import { spawnSync } from 'node:child_process';

// Linux only
const PROBE = 'command -v socat && bwrap --ro-bind / / --unshare-net true';

export const hasSandbox = spawnSync('sh', ['-c', PROBE]).status === 0;
