import { existsSync } from 'node:fs';
import { cp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Project } from '../../../state/project/project.js';
import { makePrivateFolder } from '../../../state/store/own-records.js';
import { randomHex } from '../../../state/text/random.js';
import { gitPath, repoGit } from '../../platform/git/repository.js';
import type { IndexFile } from './entries.js';

/**
 * Lends `work` a copy of the person's index. Unlike a new index, a copy knows which files a sparse checkout leaves out,
 * so nothing takes those for deleted, and a partial clone does not fetch them.
 */
export async function withScratchIndex<T>(project: Project, work: (env: IndexFile) => Promise<T>): Promise<T> {
  const env = { GIT_INDEX_FILE: join(project.stateDir, `scratch-${randomHex(4)}.index`) };
  const index = await gitPath(project, 'index');
  makePrivateFolder(project.stateDir);
  try {
    // Git compares the index's own time with those in it, to find files that changed within the same moment.
    if (existsSync(index)) await cp(index, env.GIT_INDEX_FILE, { preserveTimestamps: true, dereference: true });
    return await work(env);
  } finally {
    await rm(env.GIT_INDEX_FILE, { force: true });
  }
}

/** Makes a scratch index hold a commit's files, or none. */
export async function resetScratchIndex(project: Project, commit: string | undefined, env: IndexFile): Promise<void> {
  const source = commit ? ['--reset', '-i', commit] : ['--empty'];
  await repoGit(project, ['read-tree', '--no-recurse-submodules', ...source], { env });
}
