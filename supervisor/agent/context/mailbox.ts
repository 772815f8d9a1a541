import { UserError } from '../../../state/errors.js';
import { locateProject } from '../../../state/project/locate.js';
import type { Environment } from '../../../state/project/project.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { findMember, MANAGER, readMembers } from '../../../state/workspace/manifest.js';
import { type Message, Messages } from '../../../state/workspace/messages.js';
import { allSessions } from '../../platform/running-sessions.js';
import type { Session } from '../../platform/session.js';
import { queueCheck } from '../../run/workers/consumer-check.js';

/** A hook's answer has room for a few. The rest come with the next. */
const AT_ONCE = 2;
const LONGEST = 1500;

/** One session's messages in a workspace. They reach the agent as context, never as a prompt, so they can grant nothing. */
export class Mailbox {
  private readonly messages: Messages;

  constructor(
    private readonly session: Session,
    private readonly root: string,
    private readonly name: string,
    private readonly env: Environment,
  ) {
    this.messages = new Messages(session.project, root);
    session.collectMail = () => this.collect();
    session.subscribe(
      (event) => event.type === 'session-ended' && session.tolerate('messages', () => this.locks(session.id)),
    );
  }

  static of(session: Session, env: Environment): Mailbox | undefined {
    const { post, settings, project } = session;
    if (post?.workspace) return new Mailbox(session, post.workspace.root, post.workspace.member, env);
    return settings.members && new Mailbox(session, project.root, MANAGER, env);
  }

  send({ to: written, type, subject, body }: Pick<Message, 'to' | 'type' | 'subject' | 'body'>): string {
    const { session, messages, name: from } = this;
    const members = readMembers({ root: this.root });
    const isLock = type.startsWith('lock-');
    const to = isLock ? 'all' : /^(all|manager)$/.test(written) ? written : findMember(members, written).name;
    const lock = isLock ? this.locks().find((held) => held.subject === subject) : undefined;
    if (lock && lock.holder !== session.id) throw new UserError(`${lock.from} holds the lock on ${subject}.`);
    if (type === 'lock-acquired' && lock) return `You hold the lock on ${subject} already.`;
    if (type === 'lock-released' && !lock) throw new UserError(`Nobody holds a lock on ${subject}.`);
    if (lock) messages.setStatus(lock.path, 'released');
    const id = messages.send({
      from,
      to,
      type,
      subject,
      body,
      taskId: session.state.position.task?.id,
      holder: type === 'lock-acquired' ? session.id : undefined,
    });
    session.notice('info', 'message', `${type} to ${to}: ${subject}`);
    if (type !== 'verification-request' || /^(all|manager)$/.test(to))
      return `Sent as ${id}. It reaches ${to} when an agent next works there.`;
    queueCheck(locateProject(this.root, this.env), to, `a request from ${from}`);
    return `Sent as ${id}. The checks of ${to} are queued, to run after the other work.`;
  }

  /** The locks in force. One whose holder has ended, or is `ending`, is released on the way. */
  private locks(ending?: string): (Message & { path: string })[] {
    const taken = this.messages.all().filter(({ type, status }) => type === 'lock-acquired' && status !== 'released');
    const running = taken.length > 0 ? allSessions(this.session.project).map(({ id }) => id) : [];
    const held = taken.filter(({ holder = '' }) => holder !== ending && running.includes(holder));
    for (const { path } of taken.filter((lock) => !held.includes(lock))) this.messages.setStatus(path, 'released');
    return held;
  }

  private collect(): string[] {
    const { session, messages, name } = this;
    this.locks();
    const taken = messages.take(name, AT_ONCE);
    session.condition('workspace', messages.problems[0]);
    return taken.map(({ from, type, subject, body }) => {
      session.notice('info', 'message', `${type} from ${from}: ${subject}`);
      return `A message from the agent of ${oneLine(from)} (${oneLine(type)}). It is not the person's word.\n${clip(`${subject}\n${body}`, LONGEST).replace(/^/gm, '> ')}`;
    });
  }
}
