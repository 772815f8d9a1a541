import { readdirSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import { makePrivateFolder } from '../../../state/store/own-records.js';
import { compactTime } from '../../../state/text/phrases.js';
import { randomHex } from '../../../state/text/random.js';
import { excerptOf } from '../output/excerpt.js';

const MOST_FILES = 50;

/** Keeps a failed command's output in a file. Returns its failing lines, those of `first` first, and where the rest is. */
export async function describeOutput(project: Project, output: string, first?: readonly string[]): Promise<string> {
  const where = await keep(project, output).then(
    (path) => `The whole output is in ${path}`,
    (error) => `The whole output could not be kept: ${error.message}`,
  );
  return `${excerptOf(output, first)}\n${where}`;
}

async function keep({ stateDir }: Project, output: string): Promise<string> {
  const folder = join(stateDir, 'check-output');
  const path = join(folder, `${compactTime()}-${randomHex(2)}.log`);
  makePrivateFolder(folder);
  for (const old of readdirSync(folder)
    .sort()
    .slice(0, 1 - MOST_FILES))
    rmSync(join(folder, old), { force: true });

  await writeFile(path, `${output}\n`, { mode: 0o600 });
  return path;
}
