import { basename, join, relative } from 'node:path';
import type { Worktree } from '../../../state/autonomy/worktrees.js';
import type { Completion } from '../../../state/tasks/completion.js';
import { list } from '../../../state/text/phrases.js';
import { INCLUDE_FILE, NOT_BROUGHT_OVER } from '../../landing/worktrees/files/included.js';
import { otherFilesIn } from '../../landing/worktrees/keeping/unsaved-files.js';
import { LOCAL_SETTINGS } from '../../landing/worktrees/staging.js';
import type { Source } from '../../landing/worktrees/worktree.js';
import { realDisk } from '../../platform/disk.js';
import type { EventBus } from '../../platform/event-bus.js';
import { dirtyPaths } from '../../platform/git/repository.js';
import { git } from '../../platform/git/run.js';
import type { CommandRunner } from '../../platform/run-command.js';
import type { Tasks } from '../../protocol/task-changes.js';
import { consentedCommands, type LaunchSettings } from '../../verify/checks/consent.js';
import { ScratchCopy } from '../../verify/copy/scratch-copy.js';
import type { Setback } from './setback.js';

interface Deps extends CommandRunner {
  launch: LaunchSettings;
  bus: EventBus;
  tasks: Tasks;
}

/** Files of the person's folder that a worktree lacks, from the work tree's top. */
interface Suspects {
  kind: 'ignored' | 'uncommitted';
  names: string[];
}

const CHECKS = ['test', 'typecheck', 'lint', 'build'];
const NEVER_NEEDED = /(^|\/)(\.DS_Store|\.idea|\.vscode|\.claude|__pycache__|coverage|\.[\w-]*cache)$|\.(log|pyc|swp)$/;
const LIKELY_NEEDED = /env|local|secret|credential|config|\.(key|pem)$/i;
/** Each costs a run of the check. The rest are tried together. */
const MOST_TRIED_ALONE = 3;

/** Where a worker was given a worktree that cannot pass what the person's folder passes, that is why its task is not done. */
export async function withWorktreeCause(
  deps: Deps,
  source: Source,
  tree: Worktree,
  setback: Setback,
): Promise<Setback> {
  const { failing, refusal = '' } = deps.tasks.get(tree.taskId).progress;
  const isStalled = setback.obstacle?.cause === 'no-progress';
  const isCutShort = deps.signal.aborted || setback.obstacle?.cause === 'budget';
  if (isCutShort || (failing.length === 0 && !isStalled)) return setback;

  // An agent that has seen the checks fail may never have called task_done.
  const commands = failing.length > 0 ? failing : CHECKS.flatMap((name) => source.settings.scripts[name] ?? []);
  const cause = await deps.bus.tolerateAsync('workers', () => findCause(deps, source, tree, commands, refusal));
  return cause ? { ...setback, obstacle: { cause: 'blocked', reason: cause } } : setback;
}

/** Tests that failed before the task began hold up nothing. If only its worktree made them fail, they have checked nothing. */
export async function withWorktreeFlag(
  deps: Deps,
  source: Source,
  tree: Worktree,
  completion: Completion,
): Promise<Completion> {
  const commands = (completion.proof.tolerated ?? []).flatMap((each) =>
    each.inherited.length > 0 ? each.command : [],
  );
  if (commands.length === 0) return completion;

  const cause = await deps.bus.tolerateAsync('workers', () => findCause(deps, source, tree, commands, ''));
  if (!cause) return completion;
  return { ...completion, outcome: 'unverified', unverified: [...completion.unverified, cause] };
}

async function findCause(
  deps: Deps,
  source: Source,
  tree: Worktree,
  commands: readonly string[],
  output: string,
): Promise<string | undefined> {
  const suspects = await suspectsFor(source, tree, output);
  if (suspects.length === 0) return undefined;

  const consented = consentedCommands(source.project, deps.launch);
  for (const command of new Set(commands.filter((each) => consented.includes(each)))) {
    const needed = await findNeeded(deps, source, command, suspects);
    if (needed) return `\`${command}\` passes in your folder, and fails in a worker's worktree, which ${lacks(needed)}`;
  }

  // A command that wogi may not run cannot be tried, so this goes by the names alone.
  const untried = commands.find((each) => !consented.includes(each));
  const ignored = suspects.flatMap(({ kind, names }) => (kind === 'ignored' ? names : []));
  const names = ignored.filter((name) => output.includes(basename(name)) || basename(name).startsWith('.env'));
  if (!untried || !output || names.length === 0) return undefined;
  return `\`${untried}\` does not pass in the worker's worktree, perhaps because that ${lacks({ kind: 'ignored', names })}`;
}

const lacks = ({ kind, names }: Suspects): string =>
  kind === 'ignored'
    ? `lacks the ignored ${list(names)}. List what the checks need in ${INCLUDE_FILE}, or have scripts.prepareWorktree make it. Then run again.`
    : `lacks your uncommitted changes to ${list(names)}. Commit them, or run without --workers.`;

/** The likeliest come first. */
async function suspectsFor({ project }: Source, { source, path }: Worktree, output: string): Promise<Suspects[]> {
  const isProjects = (name: string): boolean =>
    !NOT_BROUGHT_OVER.test(name) && !NEVER_NEEDED.test(name) && !LOCAL_SETTINGS.some((lent) => name.endsWith(lent));
  const rank = (name: string): number => 2 * Number(output.includes(basename(name))) + Number(LIKELY_NEEDED.test(name));

  const ignored = (await otherFilesIn(source, 'ignored'))
    .filter((name) => isProjects(name) && !realDisk.kind(join(path, name)))
    .sort((a, b) => rank(b) - rank(a));
  const groups: Suspects[] = [
    ...ignored.slice(0, MOST_TRIED_ALONE).map((name): Suspects => ({ kind: 'ignored', names: [name] })),
    { kind: 'ignored', names: ignored.slice(MOST_TRIED_ALONE) },
    { kind: 'uncommitted', names: [...(await dirtyPaths(project)).keys()].filter(isProjects) },
  ];
  return groups.filter(({ names }) => names.length > 0);
}

/** In a scratch copy of the person's folder, takes away one group after another until the command no longer passes. */
async function findNeeded(
  { env, signal, runCommand }: Deps,
  { project, settings }: Source,
  command: string,
  suspects: readonly Suspects[],
): Promise<Suspects | undefined> {
  const copy = new ScratchCopy(project, []);
  const passes = async (): Promise<boolean> => {
    const options = { env: copy.environment(env), seconds: settings.checkTimeoutSeconds, signal };
    const { passed } = await runCommand(copy.translate(command), copy.translate(project.root), options);
    signal.throwIfAborted();
    return passed;
  };

  try {
    await copy.create(signal);
    if (!(await passes())) return undefined;

    let overrides = new Map<string, Buffer | undefined>();
    for (const group of suspects) {
      overrides = new Map(overrides);
      for (const name of group.names) {
        const bytes = group.kind === 'uncommitted' ? await committedVersion(project.workTree, name) : undefined;
        overrides.set(relative(project.root, join(project.workTree, name)), bytes);
      }
      copy.set(overrides);
      if (!(await passes())) return group;
    }
    return undefined;
  } finally {
    await copy.remove();
  }
}

async function committedVersion(cwd: string, name: string): Promise<Buffer | undefined> {
  const entry = await git(['--literal-pathspecs', 'ls-tree', 'HEAD', '--', name], { cwd });
  if (!/^\d+ blob /.test(entry)) return undefined;
  return Buffer.from(await git(['cat-file', '--filters', `HEAD:${name}`], { cwd, isExact: true }), 'latin1');
}
