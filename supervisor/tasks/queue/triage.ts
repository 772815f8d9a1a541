import { asList, sameName } from '../../../state/files/fields.js';
import type { Project } from '../../../state/project/project.js';
import { describeFinding, type Finding, isDeferred, isOutstanding } from '../../../state/review/findings.js';
import { changeFindings, readFindings } from '../../../state/review/record.js';
import { readTasks } from '../../../state/tasks/queue.js';
import type { Task } from '../../../state/tasks/task.js';
import { clip, list } from '../../../state/text/phrases.js';
import { oneLine } from '../../../state/text/printable.js';
import type { CommandOf } from '../../protocol/commands.js';
import type { TriageChoice } from '../../protocol/decisions.js';
import { addTask } from '../store/queue.js';

const PRIORITIES: Record<string, string> = { critical: 'P0', high: 'P1', medium: 'P2' };
const findingsOf = ({ stored }: Task): string[] => asList(stored.findings).map(String);

/** The open findings that no task has taken on. */
export function untriaged(project: Project): Finding[] {
  const taken = readTasks(project).flatMap((task) =>
    task.list === 'ready' || task.list === 'inProgress' || task.unverified.length > 0 ? findingsOf(task) : [],
  );
  return readFindings(project).filter((finding) => isOutstanding(finding) && !taken.includes(finding.id));
}

/** Carries out a person's choices: one task for all that is to be fixed now, one each for what is queued. */
export async function triage(project: Project, choices: CommandOf<'triage'>['choices']): Promise<string> {
  // A finding that only has the id of one that was shown is another review's.
  const choose = ({ id, issue }: Finding): TriageChoice | undefined =>
    choices.find((each) => each.id === id && each.issue === issue)?.choice;
  const findings = untriaged(project);
  if (findings.length === 0) return 'No finding waits for triage.';
  const [fixed = [], queued = [], deferred = []] = (['fix', 'queue', 'defer'] as const).map((choice) =>
    findings.filter((finding) => choose(finding) === choice),
  );
  const ids = (some: Finding[]): string[] => some.map(({ id }) => id);
  const taskFor = (some: Finding[], priority: string): Promise<Task> =>
    addTask(project, {
      title:
        some.length === 1
          ? clip(oneLine(`Fix ${some[0]?.id}: ${some[0]?.issue ?? ''}`), 100)
          : `Fix ${list(ids(some))} of the review`,
      type: 'fix',
      level: 'L2',
      priority,
      findings: ids(some),
      description: some
        .map((finding) => `${describeFinding(finding)} ${oneLine(finding.recommendation ?? '')}`.trim())
        .join('\n'),
      acceptanceCriteria: some.map(({ id, file, issue }) =>
        oneLine(`${id} is fixed${file ? ` in ${file}` : ''}: ${issue ?? ''}`),
      ),
    });

  const fix = fixed.length > 0 && (await taskFor(fixed, 'P0'));
  const queuedAs: string[] = [];
  for (const finding of queued) {
    const { id } = await taskFor([finding], PRIORITIES[finding.severity ?? ''] ?? 'P3');
    queuedAs.push(`${finding.id} as ${id}`);
  }

  const said = [
    fix && `${fix.id} fixes ${list(ids(fixed))}, and is first in the queue.`,
    queued.length > 0 && `Queued ${list(queuedAs)}.`,
    deferred.length > 0 && `Deferred ${list(ids(deferred))}; "wogi review --pending" brings them back.`,
  ];
  const isLeft = (finding: Finding): boolean =>
    deferred.some(({ id, issue }) => id === finding.id && issue === finding.issue);
  await changeFindings(
    project,
    (finding) => (isLeft(finding) ? { status: 'deferred' } : undefined),
    findings.every(choose),
  );
  return said.filter(Boolean).join(' ') || 'Nothing was changed.';
}

export async function reopenDeferred(project: Project): Promise<Finding[]> {
  const deferred = readFindings(project).filter(isDeferred);
  if (deferred.length > 0)
    await changeFindings(project, (finding) => (isDeferred(finding) ? { status: 'open' } : undefined), false);
  return deferred;
}

/** A finding that the task's criteria no longer name is another review's, under the same id. */
export async function markFixed(project: Project, task: Task, unverified: readonly string[] = []): Promise<void> {
  const isIts = (finding: Finding): boolean =>
    findingsOf(task).some((id) => sameName(id, finding.id)) &&
    task.criteria.some((text) => text.includes(oneLine(finding.issue ?? ''))) &&
    // An unverified criterion that names no finding casts doubt on all of them.
    unverified.every((text) => findingsOf(task).some((id) => id !== finding.id && text.startsWith(`${id} `)));
  if (findingsOf(task).length > 0)
    await changeFindings(project, (finding) => (isIts(finding) ? { status: 'fixed' } : undefined));
}
