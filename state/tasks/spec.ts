import { existsSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { visibleIn } from '../files/folders.js';
import { isWithin } from '../files/paths.js';
import { readProse } from '../files/read.js';
import { realPath } from '../files/real-path.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import { shortHash } from '../text/hash.js';
import { asCode } from '../text/markdown.js';
import { oneLine } from '../text/printable.js';
import { type Criterion, criteriaIn } from './spec-criteria.js';
import { pathsIn } from './spec-paths.js';
import { type SpecPart, specSections } from './spec-sections.js';
import type { Task } from './task.js';

export type { Criterion };

export interface Spec {
  path: string;
  /** Undefined while there is no file. The criteria may still come from the queue. */
  text: string | undefined;
  hash: string;
  files: string[];
  boundaries: string[];
  criteria: Criterion[];
  /** The steps of the work, for a workflow that follows them. */
  tasks: string[];
}

export interface Submission extends Pick<Spec, 'files' | 'criteria'> {
  summary: string;
  tasks?: string[];
  boundaries?: string[];
  reuse?: { candidate: string; decision: string; why?: string }[];
}

const [OPEN, CLOSE] = ['<!-- wogi:spec -->', '<!-- /wogi:spec -->'];

/** An id can be anything, and must not lead a write out of its folder. */
export const safeName = (id: string): string => (/^\w[\w.-]{0,80}$/.test(id) ? id : shortHash(id));

/** A recorded path may be another machine's, so what stands before its `.workflow/` is dropped. */
export function specPath({ root }: Project, { id, specPath: recorded }: Task): string {
  const folder = join(root, '.workflow');
  const named = recorded?.replaceAll('\\', '/').replace(/^.*?(?=\.workflow\/)/, '');
  const name = `${safeName(id)}.md`;
  const nested = visibleIn(join(folder, 'changes')).map((sub) => join('changes', sub));
  // The agent writes a spec, so it is never a file that instructs or binds the agent.
  const mayHold = (path: string): boolean =>
    isWithin(path, root) &&
    !/(^|\/)(\.claude\/|\.workflow\/state\/|(CLAUDE|AGENTS)[\w.]*$)/i.test(relative(root, path));
  const candidates = [
    ...(named?.endsWith('.md') ? [resolve(root, named)] : []),
    ...['changes', ...nested, 'specs', 'bugs', 'epics'].map((sub) => join(folder, sub, name)),
  ];
  return (
    candidates.find((path) => existsSync(path) && mayHold(realPath(path))) ?? join(folder, 'changes', basename(name))
  );
}

export function readSpec(project: Project, task: Task): Spec {
  const path = specPath(project, task);
  const text = readProse(path);
  const found = specSections(text ?? '');
  const sections = (wanted: SpecPart): string[] => found.flatMap(({ part, body }) => (part === wanted ? body : []));

  const criteria = new Map<string, Criterion>();
  for (const criterion of [
    ...task.criteria.map((each): Criterion => ({ text: oneLine(each), command: task.commands.get(each) })),
    ...sections('criteria').flatMap(criteriaIn),
  ]) {
    const known = criteria.get(criterion.text.toLowerCase());
    criteria.set(criterion.text.toLowerCase(), {
      text: known?.text ?? criterion.text,
      command: known?.command ?? criterion.command,
    });
  }
  const paths = (part: SpecPart): string[] => [...new Set(sections(part).flatMap(pathsIn))];
  return {
    path,
    text,
    hash: shortHash(text ?? ''),
    files: paths('files'),
    boundaries: paths('boundaries'),
    criteria: [...criteria.values()],
    tasks: sections('tasks').flatMap(stepsIn),
  };
}

/** Bullets are steps only where nothing is numbered. */
const stepsIn = (section: string): string[] =>
  section.match(/(?<=^\d+[.)] +)\S.*/gm) ?? section.match(/(?<=^[-*+] +(?:\[[ xX]\] +)?)(?!\[[ xX]\])\S.*/gm) ?? [];

/** wogi's part of the file lies between two marks. What a person wrote around it stays, and binds the agent too. */
export async function writeSpec(
  project: Project,
  task: Task,
  { summary, files, criteria, boundaries = [], reuse = [], tasks = [] }: Submission,
): Promise<void> {
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [`## ${title}`, lines.join('\n')] : [];
  const own = [
    OPEN,
    ...section('Summary', [summary.trim().replace(/^(?=#|<!--)/gm, ' ')]),
    ...section(
      'Acceptance Criteria',
      criteria.map(
        ({ text, command }) => `- [ ] ${oneLine(text)}${command ? `\n  - Command: ${asCode(command.trim())}` : ''}`,
      ),
    ),
    ...section(
      'Tasks',
      tasks.map((text, index) => `${index + 1}. ${oneLine(text)}`),
    ),
    ...section(
      'Files to Change',
      files.map((file) => `- \`${oneLine(file)}\``),
    ),
    ...section(
      'Boundaries (DO NOT MODIFY)',
      boundaries.map((file) => `- \`${oneLine(file)}\``),
    ),
    ...section(
      'Reuse',
      reuse.map(({ candidate, decision, why }) => `- ${oneLine(`${candidate}: ${decision}${why ? `. ${why}` : ''}`)}`),
    ),
    CLOSE,
  ].join('\n\n');
  await updateFile(project, specPath(project, task), (text = `# ${oneLine(`${task.id}: ${task.title}`)}\n`) =>
    withAgentsPart(text, own),
  );
}

/** The part of a spec that the agent has submitted, with its marks. */
export function agentsPartOf(text: string): string | undefined {
  const [start, end] = [text.indexOf(`\n${OPEN}`), text.lastIndexOf(CLOSE)];
  return start >= 0 && end > start ? text.slice(start + 1, end + CLOSE.length) : undefined;
}

export function withAgentsPart(text: string, part: string): string {
  const old = agentsPartOf(text);
  return old ? text.replace(old, () => part) : `${text.trimEnd()}\n\n${part}\n`;
}
