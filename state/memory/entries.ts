import { join } from 'node:path';
import { namesIn } from '../files/folders.js';
import { readProse } from '../files/read.js';
import type { Project } from '../project/project.js';
import { readFindings, reviewsFolder } from '../review/record.js';
import { describeRule, readRules } from '../rules/rules-file.js';
import { readLedger } from '../tasks/ledger.js';
import { readAllTasks } from '../tasks/queue.js';
import { entriesOf, logPath, numberOf, taskOf } from './request-log.js';

/** One thing that the project remembers. */
export interface Entry {
  kind: 'rule' | 'note' | 'request' | 'summary' | 'finding';
  source: string;
  text: string;
  /** Undefined for what holds now. */
  date?: string;
}

export function readEntries(project: Project): Entry[] {
  const log = entriesOf(readProse(logPath(project)) ?? '').filter(numberOf);
  const logged = new Set(log.map(taskOf));
  const findings = readFindings(project);
  return [
    ...readRules(project).map(
      (rule): Entry => ({
        kind: 'rule',
        source: `decisions.md ${rule.id}`,
        text: [
          rule.text.startsWith(rule.title.replace(/…$/, '')) ? '' : `${rule.title}:`,
          describeRule(rule),
          rule.reason,
        ]
          .filter(Boolean)
          .join(' '),
      }),
    ),
    ...Object.entries(readLedger(project).tasks).flatMap(([id, { notes }]) =>
      notes.map(({ kind, text }): Entry => ({ kind: 'note', source: `a ${kind} of ${id}`, text })),
    ),
    ...log.map((entry): Entry => {
      const [heading = ''] = entry.split('\n', 1);
      return {
        kind: 'request',
        source: `request-log.md R-${numberOf(entry)}`,
        text: entry.slice(heading.length),
        date: /\d{4}-\d\d-\d\d/.exec(heading)?.[0],
      };
    }),
    ...readAllTasks(project).flatMap(({ id, title, list, stored: { summary = '', completedAt } }): Entry[] =>
      list === 'recentlyCompleted' && !logged.has(id)
        ? [
            {
              kind: 'summary',
              source: `the summary of ${id}`,
              text: `${title}. ${summary}`,
              date: completedAt?.toString().slice(0, 10),
            },
          ]
        : [],
    ),
    ...findings.map(
      ({ id, file = '', issue = '', status }): Entry => ({
        kind: 'finding',
        source: `last review ${id}`,
        text: `${issue} (${file}, ${status})`,
      }),
    ),
    ...archived(project).filter(({ text }) => !findings.some(({ issue }) => issue && text.includes(issue))),
  ];
}

/** The items of archived reports and retrospectives. */
function archived(project: Project): Entry[] {
  const names = namesIn(reviewsFolder(project), '.md');
  return names.flatMap((name) =>
    (readProse(join(reviewsFolder(project), name))?.match(/(?<=^- ).*/gm) ?? []).map(
      (text): Entry => ({
        kind: 'finding',
        source: `reviews/${name}`,
        text,
        date: /(\d{4})-?(\d\d)-?(\d\d)/.exec(name)?.slice(1).join('-'),
      }),
    ),
  );
}
