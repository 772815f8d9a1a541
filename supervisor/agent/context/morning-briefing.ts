import { lastRun, savedHandoff } from '../../../state/autonomy/stored.js';
import { headline } from '../../../state/autonomy/summary.js';
import type { BriefingPart } from '../../../state/session/events.js';
import { readJournal } from '../../../state/session/journal.js';
import { clip, clockTime } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { fromBytes, git, lines } from '../../platform/git/run.js';
import type { Session } from '../../platform/session.js';
import { waitingFor } from '../../tasks/approvals/waiting.js';
import type { CurrentTask } from '../../tasks/current-task.js';
import { planQueue } from '../../tasks/queue-plan.js';

/** Where work stopped, the commits since, what waits for the person, and the next three tasks. */
export async function morningBriefing(session: Session, driver: CurrentTask | undefined): Promise<BriefingPart[]> {
  const { project, settings } = session;
  const latest = (wanted: Parameters<typeof readJournal>[2]): ReturnType<typeof readJournal>['events'] =>
    readJournal(project, 1, (event) => event.session !== session.id && wanted(event)).events;
  const [prompt] = latest(({ type }) => type === 'prompt');
  const [last] = prompt ? latest((event) => event.session === prompt.session) : [];
  const run = lastRun.read(project)?.summary;
  const isOfRun = run && prompt && Date.parse(run.endedAt) >= prompt.at;
  const { standing } = driver ?? {};
  const log = last
    ? await git(['log', '--format=%h %s', '-50', `--since=@${Math.floor(last.at / 1000) + 1}`], {
        cwd: project.root,
        accept: [128],
      })
    : '';
  const commits = lines(fromBytes(log));
  const parts: [string, (string | false | undefined)[]][] = [
    [
      `Stopped${last ? ` ${clockTime(last.at).slice(0, -3)}` : ''}`,
      [
        standing && `${standing.task.title} (${standing.id}), in ${standing.phase.id}`,
        isOfRun
          ? `A run: ${headline(run)}. ${run.detail}`
          : !standing && prompt?.type === 'prompt' && `“${prompt.text}”`,
        savedHandoff.read(project)?.closingWords,
      ],
    ],
    ['Commits since', [...commits.slice(0, 3), commits.length > 3 && `and ${commits.length - 3} more`]],
    ['Waits for you', driver ? waitingFor(project, settings).flatMap((item) => (item.isQuiet ? [] : item.title)) : []],
    [
      'Next',
      driver
        ? planQueue(project, settings, session.id)
            .order.filter(({ id, list }) => id !== standing?.id && list !== 'blocked')
            .slice(0, 3)
            .map(({ id, title }) => `${title} (${id})`)
        : [],
    ],
  ];
  return parts
    .map(([label, items]) => ({ label, items: items.flatMap((item) => (item ? clip(oneLine(item), 300) : [])) }))
    .filter(({ items }) => items.length > 0);
}

export const briefingText = (parts: BriefingPart[]): string =>
  parts.map(({ label, items }) => [`${label}:`, ...items.map((item) => `- ${item}`)].join('\n')).join('\n') ||
  'Nothing is on record for this project yet, and nothing waits.';
