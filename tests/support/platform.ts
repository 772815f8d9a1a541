import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { attempt } from '../../state/errors.js';
import { onPath } from '../../state/project/programs.js';

export const isInstalled = (program) => onPath(program, process.env) !== undefined;

/** BSD's sed, as macOS has it, knows no `--version`, and takes the suffix of a backup as the word after `-i`. */
export const SED_IN_PLACE = spawnSync('sed', ['--version']).status === 0 ? 'sed -i' : "sed -i ''";

/** For a command from a file of cases, which are written for GNU's sed. */
export const forThisSed = (command) => command.replaceAll('sed -i ', `${SED_IN_PLACE} `);

/** macOS's disks refuse a name that is not UTF-8. */
export function takesAnyBytesInNames() {
  const folder = mkdtempSync(join(tmpdir(), 'wogi-names-'));
  const isTaken = attempt(() => writeFileSync(Buffer.concat([Buffer.from(`${folder}/`), Buffer.of(0xe9)]), '') ?? true);
  rmSync(folder, { recursive: true });
  return isTaken === true;
}
