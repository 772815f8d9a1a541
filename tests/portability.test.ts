import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/repo.js';

/** What macOS lacks or reads differently, with a sample of it and what to use. */
const LINUX_ONLY = [
  [/\bsed (-\w+ )*-i (?!'')/, 'sed -i s/a/b/ f', 'SED_IN_PLACE, from support/platform.ts'],
  [/\btouch (-\w+ )*-d\b/, 'touch -d yesterday f', 'touch -t'],
  [/\b(stat -c|date -d|readlink -f|xargs -r|grep -\w*P|cp -\w*l)\b/, 'stat -c %a f', "Node's own function"],
  [/\b(setsid|flock|tac|sha256sum|md5sum|nproc|timeout \d+) /, 'setsid make', "Node's own function"],
  [/\b(prlimit|setpriv|unshare)\b/, 'prlimit --fsize=1 make', 'a skip where it is not installed'],
  [/['"` ]\/(proc\/|dev\/(full|shm)|bin\/(true|false))/, 'cat /proc/1/stat', 'ps, or a name on the PATH'],
  [/\b(mapfile|readarray|declare -A)\b/, 'mapfile lines', 'what bash 3.2 has'],
];

/** Commands in these are only judged, or the files are not run by `npm test`. */
const NOT_RUN =
  /^(gates|bench|cases|releases)\/|^(portability\.test|support\/platform|supervisor\/verify\/commands\.test)\.ts$/;

/** A line may have such a form if it, or the line before it, says why. */
const EXCUSE = /\/\/ (Only judged|Linux only)|isInstalled\(/;

test.for(LINUX_ONLY)('no test runs what matches %s', ([pattern, sample, instead]) => {
  expect(sample).toMatch(pattern);

  const files = readdirSync(join(ROOT, 'tests'), { recursive: true }).filter(
    (file) => file.endsWith('.ts') && !NOT_RUN.test(file),
  );
  const places = files.flatMap((file) => {
    const lines = readFileSync(join(ROOT, 'tests', file), 'utf8').split('\n');
    const isExcused = (index) => EXCUSE.test(lines[index]) || EXCUSE.test(lines[index - 1] ?? '');
    return lines.flatMap((line, index) => (pattern.test(line) && !isExcused(index) ? `${file}:${index + 1}` : []));
  });
  expect(places, `Use ${instead}, or put "// Only judged" or "// Linux only" above the line`).toEqual([]);
});
