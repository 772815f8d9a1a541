import { join } from 'node:path';
import type { Skip } from '../../state/autonomy/summary.js';
import { messageOf } from '../../state/errors.js';
import type { Project } from '../../state/project/project.js';
import { safeName } from '../../state/tasks/spec.js';
import type { TaskState } from '../../state/tasks/task-state.js';
import { oneLine } from '../../state/text/printable.js';
import type { EventBus } from '../platform/event-bus.js';
import { dirtyPaths, isRepository, onPaths, repoGit } from '../platform/git/repository.js';
import { fromBytes, nulSeparated } from '../platform/git/run.js';
import type { Tasks } from '../protocol/task-changes.js';
import type { Checkpointer } from '../safety/checkpoints/checkpointer.js';
import { workChanges } from '../safety/checkpoints/work-changes.js';
import { type Left, ownFiles } from './files/own-files.js';
import { snapshotFiles } from './files/snapshot.js';

const ASIDE_REFS = 'refs/wogi/aside/';

/** Moves an unfinished task's changes out of the next one's way, into a commit under a ref, and brings them back. */
export class TaskStash {
  constructor(private readonly deps: { project: Project; bus: EventBus; tasks: Tasks; checkpointer: Checkpointer }) {}

  async setAside({ id, task, progress }: TaskState): Promise<Pick<Skip, 'ref' | 'left'>> {
    const { project } = this.deps;
    const all = (why: string): Left => Object.keys(progress.changed).map((path) => ({ path, why }));
    if (!isRepository(project)) return { left: all('this is not a git repository') };
    try {
      const { own, left } = await ownFiles(
        project,
        this.deps.checkpointer.history.shadow,
        progress,
        await dirtyPaths(project),
      );
      const shared = own.filter(({ name }) => progress.changed[name]?.isShared);
      const paths = own.filter((file) => !shared.includes(file)).map(({ path }) => path);
      left.push(...shared.map(({ name }) => ({ path: name, why: 'something else changed it too' })));
      if (paths.length === 0) return { left };
      const { commit } = await snapshotFiles(project, paths, { message: `Unfinished: ${oneLine(task.title)}` });
      const ref = `${ASIDE_REFS}${safeName(id).replaceAll('.', '-')}-${commit.slice(0, 7)}`;
      await repoGit(project, ['update-ref', ref, commit]);
      await this.deps.tasks.apply({ type: 'progress', id, set: { aside: ref } });
      await this.apply(id, ref, `wogi set ${id} aside`, ['--reverse']);
      await onPaths(project, ['reset', '-q'], paths, { accept: [1] });
      return { ref, left };
    } catch (error) {
      return { left: all(messageOf(error)) };
    }
  }

  /** Changes that no longer fit stay under their ref, and the agent is told where. */
  async bringBack({ id, progress: { aside: ref } }: TaskState): Promise<void> {
    const { project, bus, tasks } = this.deps;
    if (!ref) return;
    const isBack = await this.apply(id, ref, `wogi brought ${id} back`, []).then(
      () => true,
      () => false,
    );
    if (!isBack)
      await tasks.apply({
        type: 'note',
        id,
        kind: 'earlier work',
        text: `It no longer applies as it is. See \`git show ${ref}\`.`,
      });
    await tasks.apply({ type: 'progress', id, unset: ['aside'] });

    if (isBack) await repoGit(project, ['update-ref', '-d', ref]);
    else bus.notice('warn', 'task', `The earlier changes of ${id} no longer apply. They stay in ${ref}.`);
  }

  private async apply(id: string, ref: string, label: string, flags: string[]): Promise<void> {
    const { project } = this.deps;
    const diff = (...form: string[]): Promise<string> =>
      repoGit(project, ['diff-tree', '-r', '--root', '--no-commit-id', ...form, ref], { isExact: true });
    const [input, names] = await Promise.all([diff('-p', '--binary'), diff('--name-only', '-z')]);
    const paths = nulSeparated(fromBytes(names)).map((name) => join(project.workTree, name));
    const record = await this.deps.checkpointer.around(label, paths, id, () =>
      repoGit(project, ['apply', '--whitespace=nowarn', ...flags], { input }),
    );
    if (record)
      await this.deps.tasks.apply({
        type: 'count-changes',
        id,
        checkpoint: record.id,
        changes: workChanges(project, record),
      });
  }
}
