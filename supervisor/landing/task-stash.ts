import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Skip } from '../../state/autonomy/summary.js';
import { messageOf } from '../../state/errors.js';
import { updateProgress } from '../../state/tasks/ledger.js';
import { safeName } from '../../state/tasks/spec.js';
import { oneLine } from '../../state/text/printable.js';
import { dirtyPaths, headOf, identity, isRepository, onPaths, repoGit } from '../platform/git/repository.js';
import { fromBytes, nulSeparated, toBytes } from '../platform/git/run.js';
import type { Session } from '../platform/session.js';
import type { Checkpointer } from '../safety/checkpoints/checkpointer.js';
import { countChanges, workChanges } from '../safety/checkpoints/work-changes.js';
import type { TaskState } from '../tasks/state/task-state.js';
import { type Left, ownFiles } from './own-files.js';

const ASIDE_REFS = 'refs/wogi/aside/';

/** Moves an unfinished task's changes out of the next one's way, into a commit under a ref, and brings them back. */
export class TaskStash {
  constructor(
    private readonly session: Session,
    private readonly checkpointer: Checkpointer,
  ) {}

  async put({ id, task, progress }: TaskState): Promise<Pick<Skip, 'ref' | 'left'>> {
    const { project } = this.session;
    const all = (why: string): Left => Object.keys(progress.changed).map((path) => ({ path, why }));
    if (!isRepository(project)) return { left: all('this is not a git repository') };
    try {
      const { own, left } = await ownFiles(
        project,
        this.checkpointer.history.shadow,
        progress,
        await dirtyPaths(project),
      );
      const shared = own.filter(({ name }) => progress.changed[name]?.isShared);
      const paths = own.filter((file) => !shared.includes(file)).map(({ path }) => path);
      left.push(...shared.map(({ name }) => ({ path: name, why: 'something else changed it too' })));
      if (paths.length === 0) return { left };
      const commit = await this.commitOf(paths, `Unfinished: ${oneLine(task.title)}`);
      const ref = `${ASIDE_REFS}${safeName(id).replaceAll('.', '-')}-${commit.slice(0, 7)}`;
      await repoGit(project, ['update-ref', ref, commit]);
      updateProgress(project, id, (draft) => Object.assign(draft, { aside: ref }));
      await this.apply(id, ref, `wogi set ${id} aside`, ['--reverse']);
      await onPaths(project, ['reset', '-q'], paths, { accept: [1] });
      return { ref, left };
    } catch (error) {
      return { left: all(messageOf(error)) };
    }
  }

  /** Changes that no longer fit stay under their ref, and the agent is told where. */
  async bringBack({ id, progress: { aside: ref } }: TaskState): Promise<void> {
    const { session } = this;
    if (!ref) return;
    const isBack = await this.apply(id, ref, `wogi brought ${id} back`, []).then(
      () => true,
      () => false,
    );
    updateProgress(session.project, id, (draft) => {
      draft.aside = undefined;
      if (!isBack)
        draft.notes.push({ kind: 'earlier work', text: `It no longer applies as it is. See \`git show ${ref}\`.` });
    });
    if (isBack) await repoGit(session.project, ['update-ref', '-d', ref]);
    else session.notice('warn', 'task', `The earlier changes of ${id} no longer apply. They stay in ${ref}.`);
  }

  /** Built in an index of its own, so that the person's is not touched. */
  private async commitOf(paths: string[], message: string): Promise<string> {
    const { project } = this.session;
    const env = {
      GIT_INDEX_FILE: join(project.stateDir, `aside-${this.session.id}.index`),
      ...(await identity(project)),
    };
    const head = await headOf(project);
    try {
      if (head) await repoGit(project, ['read-tree', head], { env });
      await repoGit(project, ['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], {
        env,
        input: toBytes(paths.join('\0')),
      });
      const tree = (await repoGit(project, ['write-tree'], { env })).trim();
      return (
        await repoGit(project, ['commit-tree', tree, ...(head ? ['-p', head] : [])], { env, input: toBytes(message) })
      ).trim();
    } finally {
      rmSync(env.GIT_INDEX_FILE, { force: true });
    }
  }

  private async apply(id: string, ref: string, label: string, flags: string[]): Promise<void> {
    const { project } = this.session;
    const diff = (...form: string[]): Promise<string> =>
      repoGit(project, ['diff-tree', '-r', '--root', '--no-commit-id', ...form, ref], { isExact: true });
    const [input, names] = await Promise.all([diff('-p', '--binary'), diff('--name-only', '-z')]);
    const paths = nulSeparated(fromBytes(names)).map((name) => join(project.workTree, name));
    const record = await this.checkpointer.around(label, paths, id, () =>
      repoGit(project, ['apply', '--whitespace=nowarn', ...flags], { input }),
    );
    if (record) updateProgress(project, id, (draft) => countChanges(draft, record.id, workChanges(project, record)));
  }
}
