import { type Effect, ofKind } from '../../../gates/effects/effect.js';
import { keepsBackupRefs, refsAtRisk } from '../../../gates/safety/git-safety.js';
import { BACKUP_REFS } from '../../../gates/safety/protected-state.js';
import { messageOf, UserError } from '../../../state/errors.js';
import { type Project, showPath } from '../../../state/project/project.js';
import { compactTime, shellQuote } from '../../../state/text/phrases.js';
import { cautiousNow } from '../../platform/clock.js';
import type { EventBus } from '../../platform/event-bus.js';
import { agentsRepository } from '../../platform/git/discovery.js';
import { describeUnusable } from '../../platform/git/health.js';
import { fromBytes, git, lines } from '../../platform/git/run.js';
import type { Config } from '../../platform/live-config.js';
import { type Tip, TipReader } from './tips.js';

/** One repository's refs before a call, and the backups made of them. */
export interface RefWatch {
  top: string;
  tips: Tip[];
  /** Git's error, if the refs could not be read. No tips then does not mean that there are none. */
  fault?: string;
  backups: Map<Tip, string>;
  /** A popped stash is in the work tree, and needs no backup. */
  popsStash: boolean;
}

/**
 * Keeps commits that a call drops under backup refs. What a git command plainly puts at risk is backed up before it
 * runs, and released if it survives. What a script drops is found by comparing the refs, and backed up afterwards.
 */
export class BackupRefs {
  private readonly reader = new TipReader();
  private readonly pruned = new Set<string>();
  private readonly unreadable = new Set<string>();

  constructor(private readonly deps: { project: Project; bus: EventBus; config: Config }) {}

  async look(cwd: string, effects: readonly Effect[]): Promise<RefWatch[]> {
    const { settings } = this.deps.config;
    if (!keepsBackupRefs(settings)) return [];
    const moves = ofKind(effects, 'git').filter(({ action }) => action === 'drop' || action === 'move-tree');
    const folders = [
      ...moves.map((effect) => effect.cwd ?? cwd),
      ...(effects.some(
        (effect) =>
          effect.kind === 'unknown' || (effect.kind !== 'read' && 'path' in effect && effect.path.includes('/.git/')),
      )
        ? [cwd]
        : []),
    ];
    const popsStash =
      moves.some((effect) => 'applied' in effect) &&
      !refsAtRisk(effects).some(({ refs }) => refs.includes('refs/stash'));
    const tops = new Set(folders.flatMap((folder) => agentsRepository(folder) ?? []));
    return Promise.all(
      [...tops].map(async (top) => ({ top, ...(await this.readTips(top)), backups: new Map(), popsStash })),
    );
  }

  /** Fails if a ref that the call puts at risk cannot be backed up. */
  async keep(watches: RefWatch[], effects: readonly Effect[]): Promise<void> {
    for (const watch of watches) {
      const names = refsAtRisk(effects)
        .filter(({ cwd }) => agentsRepository(cwd) === watch.top)
        .flatMap(({ refs }) => refs);
      if (watch.fault && names.length > 0) throw new UserError(watch.fault, 1);

      const isNamed = ({ ref }: Tip): boolean =>
        names.some((name) => (name.endsWith('*') ? ref.startsWith(name.slice(0, -1)) : ref === name));
      await this.backUp(watch, watch.tips.filter(isNamed));
    }
  }

  /** Returns what the agent is to be told. A call that is still running keeps all its backups. */
  async settle(watches: RefWatch[], isStillRunning: boolean): Promise<string[]> {
    const messages: string[] = [];
    for (const watch of watches.filter(({ fault }) => !fault)) {
      try {
        const lost = await this.lost(watch);
        await this.backUp(
          watch,
          lost.filter((tip) => !watch.backups.has(tip)),
        );
        const spare = isStillRunning ? [] : [...watch.backups].filter(([tip]) => !lost.includes(tip));
        await updateRefs(
          watch.top,
          spare.map(([, name]) => `delete ${name}`),
        );
        for (const tip of lost) messages.push(this.announce(watch, tip));
        await this.prune(watch.top);
      } catch (error) {
        this.deps.bus.notice('warn', 'git-safety', `The refs could not be checked after the call: ${messageOf(error)}`);
      }
    }
    return messages;
  }

  /** Removes backup refs by the time in their names: a commit's own date says nothing of when it was dropped. */
  async prune(top: string, now = cautiousNow()): Promise<void> {
    if (this.pruned.has(top)) return;
    this.pruned.add(top);
    const oldest =
      BACKUP_REFS + compactTime(now - this.deps.config.settings.user.checkpoints.backupRefDays * 86_400_000);
    const names = lines(await git(['for-each-ref', '--format=%(refname)', BACKUP_REFS], { cwd: top }));
    await updateRefs(
      top,
      names.filter((name) => /\/\d{8}T\d{6}-/.test(name) && name < oldest).map((name) => `delete ${name}`),
    );
  }

  private async readTips(top: string): Promise<Pick<RefWatch, 'tips' | 'fault'>> {
    const { project, bus } = this.deps;
    const isProjects = top === project.workTree;
    try {
      const tips = await this.reader.read(top);
      if (isProjects) bus.condition('git', undefined);
      return { tips };
    } catch (error) {
      const fault = messageOf(error);
      if (isProjects) bus.condition('git', describeUnusable(fault));
      else if (!this.unreadable.has(top))
        bus.notice('warn', 'git-safety', `Dropped commits are not kept in ${showPath(project, top)}. ${fault}`);
      this.unreadable.add(top);
      return { tips: [], fault };
    }
  }

  /** The tips whose commits nothing but wogi's backups now reaches, one for each commit. */
  private async lost({ top, tips, backups, popsStash }: RefWatch): Promise<Tip[]> {
    const now = (await this.reader.read(top)).filter(({ ref }) => ![...backups.values()].includes(ref));
    const reachable = new Set(now.map(({ id }) => id));
    const moved = tips.filter(({ id, ref }) => !reachable.has(id) && !(popsStash && ref === 'refs/stash'));
    if (moved.length === 0) return [];
    const input = [...moved.map(({ id }) => id), ...now.map(({ id }) => `^${id}`), ''].join('\n');
    const unreachable = new Set(
      lines(await git(['rev-list', '--ignore-missing', '--stdin', '--not', '--remotes'], { cwd: top, input })),
    );
    const ranked = [...moved.filter((tip) => backups.has(tip)), ...moved];
    return ranked.filter(
      (tip, index) => unreachable.has(tip.id) && ranked.findIndex(({ id }) => id === tip.id) === index,
    );
  }

  private async backUp({ top, backups }: RefWatch, tips: Tip[]): Promise<void> {
    const names = tips.map((tip) => {
      const label = tip.ref
        .replace(/^refs\/(heads\/|tags\/)?/, '')
        .replace(/[^\w-]+/g, '-')
        .slice(0, 60);
      return [tip, `${BACKUP_REFS}${compactTime()}-${label}-${tip.id.slice(0, 7)}`] as const;
    });
    await updateRefs(
      top,
      names.map(([{ id }, name]) => `update ${name} ${id}`),
    );
    for (const [tip, name] of names) backups.set(tip, name);
  }

  private announce({ top, backups }: RefWatch, tip: Tip): string {
    const name = backups.get(tip) ?? tip.id;
    const gitCommand = top === agentsRepository(this.deps.project.workTree) ? 'git' : `git -C ${shellQuote(top)}`;
    const [what, how] =
      tip.ref === 'refs/stash'
        ? ['a stash', `stash apply ${name}`]
        : [
            `commits of ${fromBytes(tip.ref).replace(/^refs\/\w+\//, '')}, or replaced them as a rebase does`,
            `branch recovered-${tip.id.slice(0, 7)} ${name}`,
          ];
    const text = `The call dropped ${what}; wogi kept a backup. To get it back: ${gitCommand} ${how}`;
    this.deps.bus.notice('info', 'git-safety', text);
    return text;
  }
}

async function updateRefs(top: string, commands: string[]): Promise<void> {
  if (commands.length > 0)
    await git(['update-ref', '--stdin'], { cwd: top, input: `${[...new Set(commands)].join('\n')}\n` });
}
