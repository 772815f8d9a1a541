import { UserError } from '../../../state/errors.js';
import { sameName } from '../../../state/files/fields.js';
import type { Project } from '../../../state/project/project.js';
import type { Scope } from '../../../state/review/grants.js';
import { readFindings } from '../../../state/review/record.js';
import { storeGrant } from '../../../state/review/stored-grants.js';
import { readJournal } from '../../../state/session/journal.js';
import { list } from '../../../state/text/phrases.js';
import { loadSettings } from '../../../supervisor/platform/load-settings.js';
import { describeGrant, makeGrant } from '../../../supervisor/safety/grants.js';
import { sendCommand } from '../../../supervisor/server/session/control-socket.js';
import type { CommandInput, CommandResult } from '../../usage/command-table.js';
import { countFlag, textFlag } from '../flags.js';
import { chooseSession, requirePerson } from '../sessions.js';

export async function run(input: CommandInput): Promise<CommandResult> {
  const { project } = input;
  const seconds = countFlag(input, 'ttl-sec');
  const session = chooseSession(project, textFlag(input, 'session'));
  const scope = scopeOf(input, session?.id);
  const decision = { type: 'grant' as const, scope, seconds, reason: textFlag(input, 'reason') };
  let message: string;
  if (session) {
    message = await sendCommand(session.socket, { type: 'decide', decision });
  } else {
    await requirePerson(project);
    const grant = makeGrant(decision, 'command', (await loadSettings(project)).grantSeconds, Date.now());
    await storeGrant(project, grant, Date.now());
    message = `Granted: ${describeGrant(grant, Date.now())}. No wogi is running here; the next one to start takes the grant.`;
  }
  return {
    data: { ...scope, session: session?.id, message },
    text: [message, ...unknownFindingNotes(project, scope)].join('\n'),
  };
}

function scopeOf(input: CommandInput, session: string | undefined): Scope {
  const [scope, named] = [textFlag(input, 'scope'), textFlag(input, 'findings')];
  if (scope !== undefined && scope !== 'all')
    throw new UserError(`--scope takes "all", not "${scope}".\nTo name findings, use --findings F5,F6.`);
  if (scope && named !== undefined) throw new UserError('Give either --scope all or --findings, not both.');
  if (scope) return {};
  const findings =
    named === undefined
      ? lastBlocked(input.project, session)
      : named
          .split(',')
          .map((id) => id.trim())
          .filter(Boolean);
  if (findings.length > 0) return { findings };
  throw new UserError(
    `${named === undefined ? 'No deferral has been blocked, so say' : '--findings is empty; say'} what to grant.\nUse --findings F5,F6 or --scope all.`,
  );
}

function lastBlocked(project: Project, session: string | undefined): string[] {
  const [event] = readJournal(
    project,
    1,
    (each) =>
      each.type === 'verdict' && each.verdict.findings !== undefined && each.session === (session ?? each.session),
  ).events;
  return (event?.type === 'verdict' && event.verdict.findings) || [];
}

/** A mistyped id grants nothing, and the person should know. */
function unknownFindingNotes(project: Project, { findings = [] }: Scope): string[] {
  try {
    const known = readFindings(project);
    const unknown = findings.filter((id) => !known.some((entry) => sameName(entry.id, id)));
    return unknown.length > 0 ? [`Note: the last review and audit have no ${list(unknown)}.`] : [];
  } catch (error) {
    if (error instanceof UserError) return [`Note: ${error.message}`];
    throw error;
  }
}
