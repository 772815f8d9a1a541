import { lastRun, savedHandoff } from '../../../state/autonomy/stored.js';
import { headline } from '../../../state/autonomy/summary.js';
import type { Project } from '../../../state/project/project.js';
import type { BriefingPart } from '../../../state/session/events.js';
import { readJournal } from '../../../state/session/journal.js';
import { clip, clockTime } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import type { EventBus } from '../../platform/event-bus.js';
import { fromBytes, git, lines } from '../../platform/git/run.js';
import type { Config } from '../../platform/live-config.js';
import { waitingFor } from '../../tasks/approvals/waiting.js';
import type { CurrentTask } from '../../tasks/current/current-task.js';
import { planQueue } from '../../tasks/scheduling/queue-plan.js';

/** Where work stopped, the commits since, what waits for the person, and the next three tasks. */
export async function morningBriefing(
  { project, bus, config: { settings } }: { project: Project; bus: EventBus; config: Config },
  current: CurrentTask | undefined,
): Promise<BriefingPart[]> {
  const latest = (wanted: Parameters<typeof readJournal>[2]): ReturnType<typeof readJournal>['events'] =>
    readJournal(project, 1, (event) => event.session !== bus.id && wanted(event)).events;
  const [prompt] = latest(({ type }) => type === 'prompt');
  const [last] = prompt ? latest((event) => event.session === prompt.session) : [];
  const run = lastRun.read(project)?.summary;
  const isOfRun = run && prompt && Date.parse(run.endedAt) >= prompt.at;
  const open = current?.state;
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
        open && `${open.task.title} (${open.id}), in ${open.phase.id}`,
        isOfRun ? `A run: ${headline(run)}. ${run.detail}` : !open && prompt?.type === 'prompt' && `“${prompt.text}”`,
        savedHandoff.read(project)?.closingWords,
      ],
    ],
    ['Commits since', [...commits.slice(0, 3), commits.length > 3 && `and ${commits.length - 3} more`]],
    ['Waits for you', current ? waitingFor(project, settings).flatMap((item) => (item.isQuiet ? [] : item.title)) : []],
    [
      'Next',
      current
        ? planQueue(project, settings, bus.id)
            .order.filter(({ id, list }) => id !== open?.id && list !== 'blocked')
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
