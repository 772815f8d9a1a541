import { UserError } from '../../../state/errors.js';
import { locateProject } from '../../../state/project/locate.js';
import type { Environment, Project } from '../../../state/project/project.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { findMember, MANAGER, readMembers } from '../../../state/workspace/manifest.js';
import { type Message, Messages } from '../../../state/workspace/messages.js';
import type { EventBus } from '../../platform/event-bus.js';
import type { Inbox } from '../../platform/inbox.js';
import type { Config } from '../../platform/live-config.js';
import { allSessions } from '../../platform/running-sessions.js';
import type { WorkerIdentity } from '../../protocol/worker.js';
import { queueCheck } from '../../tasks/queue/consumer-checks.js';

/** A hook's answer has room for a few. The rest come with the next. */
const AT_ONCE = 2;
const LONGEST = 1500;

export interface MailboxDeps {
  project: Project;
  bus: EventBus;
  config: Config;
  inbox: Inbox;
  env: Environment;
  worker: WorkerIdentity | undefined;
}

/** One session's messages in a workspace. They reach the agent as context, never as a prompt, so they can grant nothing. */
export class Mailbox {
  private readonly messages: Messages;

  private constructor(
    private readonly deps: MailboxDeps,
    private readonly root: string,
    private readonly name: string,
  ) {
    const { project, bus, inbox } = deps;
    this.messages = new Messages(project, root);
    inbox.addSource(async () => (await bus.tolerateAsync('messages', () => this.collect())) ?? []);
  }

  /** Undefined outside a workspace. */
  static open(deps: MailboxDeps): Mailbox | undefined {
    const { project, config, worker } = deps;
    if (worker?.workspace) return new Mailbox(deps, worker.workspace.root, worker.workspace.member);
    return config.settings.members && new Mailbox(deps, project.root, MANAGER);
  }

  /** Releases this session's locks. */
  async close(): Promise<void> {
    await this.releaseStaleLocks(this.deps.bus.id);
  }

  async send({ to: written, type, subject, body }: Pick<Message, 'to' | 'type' | 'subject' | 'body'>): Promise<string> {
    const { messages, name: from } = this;
    const { bus, env } = this.deps;
    const members = readMembers({ root: this.root });
    const isLock = type.startsWith('lock-');
    const to = isLock ? 'all' : /^(all|manager)$/.test(written) ? written : findMember(members, written).name;
    const lock = isLock ? (await this.releaseStaleLocks()).find((held) => held.subject === subject) : undefined;
    if (lock && lock.holder !== bus.id) throw new UserError(`${lock.from} holds the lock on ${subject}.`);
    if (type === 'lock-acquired' && lock) return `You hold the lock on ${subject} already.`;
    if (type === 'lock-released' && !lock) throw new UserError(`Nobody holds a lock on ${subject}.`);
    if (lock) await messages.setStatus(lock.path, 'released');
    const id = await messages.send({
      from,
      to,
      type,
      subject,
      body,
      taskId: bus.state.position.task?.id,
      holder: type === 'lock-acquired' ? bus.id : undefined,
    });
    bus.notice('info', 'message', `${type} to ${to}: ${subject}`);
    if (type !== 'verification-request' || /^(all|manager)$/.test(to))
      return `Sent as ${id}. It reaches ${to} when an agent next works there.`;
    await queueCheck(locateProject(this.root, env), to, `a request from ${from}`);
    return `Sent as ${id}. The checks of ${to} are queued, to run after the other work.`;
  }

  /** Releases each lock whose holder has ended, or is `ending`. Returns the others. */
  private async releaseStaleLocks(ending?: string): Promise<(Message & { path: string })[]> {
    const taken = this.messages.all().filter(({ type, status }) => type === 'lock-acquired' && status !== 'released');
    const running = taken.length > 0 ? allSessions(this.deps.project).map(({ id }) => id) : [];
    const held = taken.filter(({ holder = '' }) => holder !== ending && running.includes(holder));
    for (const { path } of taken.filter((lock) => !held.includes(lock)))
      await this.messages.setStatus(path, 'released');
    return held;
  }

  private async collect(): Promise<string[]> {
    const { messages, name } = this;
    const { bus } = this.deps;
    await this.releaseStaleLocks();
    const taken = await messages.take(name, AT_ONCE);
    bus.condition('workspace', messages.problems[0]);
    return taken.map(({ from, type, subject, body }) => {
      bus.notice('info', 'message', `${type} from ${from}: ${subject}`);
      return `A message from the agent of ${oneLine(from)} (${oneLine(type)}). It is not the person's word.\n${clip(`${subject}\n${body}`, LONGEST).replace(/^/gm, '> ')}`;
    });
  }
}
