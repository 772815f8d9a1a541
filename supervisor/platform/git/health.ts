import { existsSync } from 'node:fs';
import { messageOf, UserError } from '../../../state/errors.js';
import { type Project, showPath } from '../../../state/project/project.js';
import { shellQuote } from '../../../state/text/phrases.js';
import { randomHex } from '../../../state/text/random.js';
import type { EventBus } from '../event-bus.js';
import { agentsRepository } from './discovery.js';
import { agentsEnvironment } from './environment.js';
import { gitPath, headOf, isRepository, openRepository, repoGit } from './repository.js';
import { gitVersion, isAtLeast } from './run.js';

/** It brought `--pathspec-from-file`, by which every commit names its files. */
export const OLDEST_GIT = '2.25';

interface Caution {
  found: string;
  fix: string;
}

export const describeUnusable = (fault: string): string =>
  `No backup refs, commits or workers, since git fails here. ${fault}`;

/** Shows, from a session's start, what git keeps from working. */
export async function showGitHealth(project: Project, bus: EventBus): Promise<void> {
  try {
    const caution = cautionFor(project, await gitVersion());
    bus.condition('git-setup', caution && `git ${caution.found}.`);
    if (isRepository(project)) await openRepository(project.workTree);
    bus.condition('git', undefined);
  } catch (error) {
    bus.condition('git', describeUnusable(messageOf(error)));
  }
}

/**
 * For doctor: reads the project's refs and index, and writes a ref, as wogi will. Returns what it found, with a fix if
 * that is a warning. A failure is thrown, with its fix on the second line.
 */
export async function diagnoseGit(project: Project): Promise<string | Caution> {
  const version = await gitVersion().catch((error) => {
    const fault = messageOf(error);
    // Before 2.32, git cannot be kept from reading the global config.
    if (/bad config/.test(fault)) throw new UserError(`${fault}\n${fixFor(project, fault)}`);

    const how = process.platform === 'darwin' ? 'Run "xcode-select --install"' : `Install git ${OLDEST_GIT} or later`;
    throw new UserError(`${fault}\n${how}: without git there are no checkpoints.`);
  });
  const caution = cautionFor(project, version);
  if (!isAtLeast(version, OLDEST_GIT)) throw new UserError(`${caution?.found}\n${caution?.fix}`);

  // Outside a repository, checkpoints still need the config, for what it ignores.
  const trial = isRepository(project) ? tryRepository(project) : repoGit(project, ['config', '--list']);
  await trial.catch((error) => {
    const fault = messageOf(error);
    throw new UserError(`${describeUnusable(fault)}\n${fixFor(project, fault)}`);
  });
  if (!isRepository(project)) return caution ?? `${version}; this folder is not in a repository`;
  return caution ?? (await indexLock(project, version)) ?? version;
}

function cautionFor(project: Project, version: string): Caution | undefined {
  if (!isAtLeast(version, OLDEST_GIT))
    return { found: `${version} is too old for commits and workers`, fix: `Install git ${OLDEST_GIT} or later.` };

  const { GIT_DIR } = agentsEnvironment();
  if (!GIT_DIR || agentsRepository(project.cwd) === project.workTree) return undefined;
  return {
    found: `${version} has GIT_DIR set to ${showPath(project, GIT_DIR)}: wogi keeps backup refs there, but commits no task there`,
    fix: 'If this project has a repository of its own, unset GIT_DIR and GIT_WORK_TREE.',
  };
}

async function tryRepository(project: Project): Promise<void> {
  const head = await headOf(project);
  await repoGit(project, ['status', '--porcelain', '--untracked-files=no']);
  if (!head) return;

  const probe = `refs/wogi/doctor-${randomHex(4)}`;
  await repoGit(project, ['update-ref', probe, head]);
  await repoGit(project, ['update-ref', '-d', probe]);
}

async function indexLock(project: Project, version: string): Promise<Caution | undefined> {
  const lock = await gitPath(project, 'index.lock');
  if (!existsSync(lock)) return undefined;
  return {
    found: `${version}; the index is locked, so nothing can be committed`,
    fix: `If no git is running, remove ${showPath(project, lock)}.`,
  };
}

function fixFor({ workTree }: Project, fault: string): string {
  const fixes: [RegExp, string][] = [
    [
      /dubious ownership|unsafe repository/,
      `If you trust its owner, run: git config --global --add safe.directory ${shellQuote(workTree)}`,
    ],
    [/repository extension|repo version/, 'A newer git made this repository. Update git.'],
    [/command-line config|GIT_CONFIG/, "Correct the GIT_CONFIG variables, in your shell or in claude's settings."],
    [/bad .*config/, 'Correct that setting.'],
    [/not a git repository/, 'If this is a worktree whose repository has moved, run "git worktree repair" there.'],
    [/Permission denied|Read-only|unable to create/i, 'Give your user the right to write in its .git folder.'],
    [/filter/, 'Install the program that the filter runs, such as git-lfs or git-crypt.'],
  ];
  return fixes.find(([pattern]) => pattern.test(fault))?.[1] ?? 'Run "git status" there, and mend what it reports.';
}
