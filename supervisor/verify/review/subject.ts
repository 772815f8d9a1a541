import { join } from 'node:path';
import type { FileDiff } from '../../../gates/rules/breaches.js';
import { UserError } from '../../../state/errors.js';
import { decodeText } from '../../../state/files/text.js';
import type { Project } from '../../../state/project/project.js';
import { readTasks } from '../../../state/tasks/queue.js';
import { readSpec, type Spec } from '../../../state/tasks/spec.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { realDisk } from '../../platform/disk.js';
import { isRepository } from '../../platform/git/repository.js';
import { fromBytes, git, nulSeparated } from '../../platform/git/run.js';
import type { Shadow } from '../../safety/checkpoints/shadow.js';
import { diffOf } from '../change/task-diff.js';

export interface Subject {
  what: string;
  diff: FileDiff[];
  spec?: Spec;
}

const EMPTY_TREE = ['hash-object', '-t', 'tree', '/dev/null'];

/** What a review looks at: all since `base`; or else the open task's changes, what is uncommitted, or the last commit. */
export async function subjectOf(
  project: Project,
  shadow: Shadow,
  state: TaskState | undefined,
  base: string | undefined,
): Promise<Subject> {
  const own = state && !base ? await diffOf(state, project.root, shadow) : [];
  if (state && own.length > 0) return { what: `the changes of ${state.id}`, diff: own, spec: state.spec };
  if (!isRepository(project))
    throw new UserError('There is nothing to review: no task has changed files, and this is no git repository.', 1);
  const run = (args: string[]): Promise<string> => git(args, { cwd: project.root, accept: [1] });
  // Git would read a name that starts with a dash as an option.
  const commitOf = async (name: string): Promise<string> =>
    name.startsWith('-') ? '' : (await run(['rev-parse', '-q', '--verify', `${name}^{commit}`])).trim();
  if (base && !(await commitOf(base))) throw new UserError(`--base: there is no commit "${base}".`);
  const choices = base
    ? [[`the changes since ${base}`, (await run(['merge-base', await commitOf(base), 'HEAD'])).trim() || base]]
    : [
        ['the uncommitted changes', 'HEAD'],
        ['the last commit', 'HEAD~1'],
      ];
  for (const [what = '', name = ''] of choices) {
    const diff = await diffSince(project, (await commitOf(name)) || (await run(EMPTY_TREE)).trim());
    const last = readTasks(project).find(({ list }) => list === 'recentlyCompleted');
    const spec = state?.spec ?? (last && readSpec(project, last));
    if (diff.length > 0)
      return { what, diff, spec: state || diff.some(({ path }) => spec?.files.includes(path)) ? spec : undefined };
  }
  throw new UserError('There is nothing to review: no file has changed.', 1);
}

async function diffSince({ root: cwd }: Project, commit: string): Promise<FileDiff[]> {
  const names = async (args: string[]): Promise<string[]> =>
    nulSeparated(fromBytes(await git([...args, '-z', '--', '.', ':!.workflow'], { cwd })));
  const [changed, added, untracked] = await Promise.all([
    names(['diff', '--name-only', '--relative', '--no-renames', '--diff-filter=a', commit]),
    names(['diff', '--name-only', '--relative', '--no-renames', '--diff-filter=A', commit]),
    names(['ls-files', '--others', '--exclude-standard']),
  ]);
  const diff: FileDiff[] = [];
  for (const path of new Set([...changed, ...added, ...untracked])) {
    const old = changed.includes(path)
      ? await git(['cat-file', 'blob', `${commit}:./${path}`], { cwd, accept: [128], isExact: true })
      : undefined;
    const isLink = realDisk.realPath(join(cwd, path)) !== join(cwd, path);
    diff.push({
      path,
      before: old && decodeText(Buffer.from(old, 'latin1')),
      after: isLink ? '' : realDisk.text(join(cwd, path)),
    });
  }
  return diff;
}
