import { attempt } from '../../../state/errors.js';
import type { Project } from '../../../state/project/project.js';
import { isOutstanding } from '../../../state/review/findings.js';
import { readFindings } from '../../../state/review/record.js';
import type { SessionState } from '../../../state/session/session-state.js';
import { taskFacts } from '../../../state/tasks/describe-task.js';
import type { TaskState } from '../../../state/tasks/task-state.js';
import { clip } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import { maskSecrets } from '../../../state/text/secrets.js';
import { answersFor, instructionsFor, memoryFor, stepsSection } from './task-briefing.js';

type Section = [title: string, lines: (string | undefined)[]];

/** What a fresh context needs, from wogi's own state, most important first. Empty if there is nothing to hand over. */
export function handoffText(
  { project, state }: { project: Project; state: SessionState },
  task: TaskState | undefined,
  length: number,
): string {
  const { recap, todos } = state;
  const findings = attempt(() => readFindings(project).filter(isOutstanding)) ?? [];
  const prompts = task?.task.prompts ?? [];
  const others = recap.prompts.filter((text) => !prompts.includes(text));
  const sections: Section[] = [
    ['The task', task ? taskFacts(task) : []],
    ["The person's words for it", prompts],
    ["This phase's instructions", [task && instructionsFor(project, task)]],
    ["The person's last prompts, newest first", others.toReversed().map((text) => `- ${oneLine(text)}`)],
    ...(task ? [stepsSection(task), ...memoryFor(project, task)].map(([title, text]): Section => [title, [text]]) : []),
    ["The person's answers", task ? answersFor(project, task) : []],
    ['The spec', [task?.spec.text?.replace(/^<!--.*-->\n*/gm, '').replace(/^#+ /gm, '')]],
    ["The architect's plan", [task?.progress.verdicts.plan?.text]],
    ['Your notes, newest first', task?.progress.notes.toReversed().map(({ kind, text }) => `- ${kind}: ${text}`) ?? []],
    ['Open todos', todos.flatMap(({ status, text }) => (status === 'completed' ? [] : `- ${text} (${status})`))],
    ['Changed files', [(task ? Object.keys(task.progress.changed) : recap.changed).join(', ')]],
    ['Failing checks', [task?.progress.refusal]],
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
