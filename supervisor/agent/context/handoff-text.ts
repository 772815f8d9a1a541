import { attempt } from '../../../state/errors.js';
import { isOutstanding } from '../../../state/review/findings.js';
import { readFindings } from '../../../state/review/record.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import type { Session } from '../../platform/session.js';
import type { TaskState } from '../../tasks/state/task-state.js';
import { answersFor, instructionsFor, memoryFor, taskFacts } from './briefing.js';

type Section = [title: string, lines: (string | undefined)[]];

/** What a fresh context needs, from wogi's own state, most important first. Empty if there is nothing to hand over. */
export function handoffText(
  { project, state }: Pick<Session, 'project' | 'state'>,
  standing: TaskState | undefined,
  length: number,
): string {
  const { recap, todos } = state;
  const findings = attempt(() => readFindings(project).filter(isOutstanding)) ?? [];
  const sections: Section[] = [
    ['The task', standing ? taskFacts(standing) : []],
    ["This phase's instructions", [standing && instructionsFor(project, standing)]],
    ["The person's last prompts, newest first", recap.prompts.toReversed().map((text) => `- ${oneLine(text)}`)],
    ...(standing ? memoryFor(project, standing).map(([title, text]): Section => [title, [text]]) : []),
    ["The person's answers", standing ? answersFor(project, standing) : []],
    ['The spec', [standing?.spec.text?.replace(/^<!--.*-->\n*/gm, '').replace(/^#+ /gm, '')]],
    ["The architect's plan", [standing?.progress.verdicts.plan?.text]],
    [
      'Your notes, newest first',
      standing?.progress.notes.toReversed().map(({ kind, text }) => `- ${kind}: ${text}`) ?? [],
    ],
    ['Open todos', todos.flatMap(({ status, text }) => (status === 'completed' ? [] : `- ${text} (${status})`))],
    ['Changed files', [(standing ? Object.keys(standing.progress.changed) : recap.changed).join(', ')]],
    ['Failing checks', [standing?.progress.refusal]],
    ['Open findings', findings.map(({ id, severity = '', issue = '' }) => `- ${id} ${severity}: ${oneLine(issue)}`)],
    ['Just finished', recap.finished.map((text) => `- ${text}`)],
    [
      'The earlier conversation',
      [recap.previous && `The person can return to it with: wogi --resume ${recap.previous}`],
    ],
  ];
  const texts = sections.flatMap(([title, lines]) => {
    const body = lines.filter(Boolean).join('\n').trim();
    return body ? maskSecrets(`## ${title}\n${body}`) : [];
  });
  return fit(texts, length).join('\n\n');
}

/** Every section is sure of a share, so that one long one cannot push the rest out. What is spare goes to the first. */
function fit(texts: string[], length: number): string[] {
  const room = length - 2 * texts.length;
  const share = Math.floor(room / 2 / texts.length);
  let spare = room - texts.reduce((sum, text) => sum + Math.min(text.length, share), 0);
  return texts.map((text, index) => {
    const isLast = texts.slice(index + 1).every((later) => later.length <= share);
    const extra = Math.min(Math.max(0, text.length - share), isLast ? spare : Math.ceil(spare * 0.6));
    spare -= extra;
    return clip(text, share + extra);
  });
}
