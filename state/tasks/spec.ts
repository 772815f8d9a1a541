import { existsSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { attempt } from '../errors.js';
import { visibleIn } from '../files/folders.js';
import { isWithin } from '../files/paths.js';
import { readProse } from '../files/read.js';
import { realPath } from '../files/real-path.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import { shortHash } from '../text/hash.js';
import { asCode } from '../text/markdown.js';
import { oneLine } from '../text/printable.js';
import type { Task } from './task.js';

export interface Criterion {
  text: string;
  command?: string;
}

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
  const criteria = new Map<string, Criterion>();
  for (const criterion of [
    ...task.criteria.map((each): Criterion => ({ text: oneLine(each), command: task.commands.get(each) })),
    ...sections(text, /acceptance criteria/i).flatMap(criteriaIn),
  ]) {
    const known = criteria.get(criterion.text.toLowerCase());
    criteria.set(criterion.text.toLowerCase(), {
      text: known?.text ?? criterion.text,
      command: known?.command ?? criterion.command,
    });
  }
  const paths = (title: RegExp): string[] => [...new Set(sections(text, title).flatMap(pathsIn))];
  return {
    path,
    text,
    hash: shortHash(text ?? ''),
    files: paths(/^files/i),
    boundaries: paths(/^boundaries/i),
    criteria: [...criteria.values()],
    tasks: sections(text, /^tasks$/i).flatMap((section) => section.match(/(?<=^\d+\. +)\S.*/gm) ?? []),
  };
}

const sections = (text: string | undefined, title: RegExp): string[] =>
  (text ?? '')
    .replaceAll('\u00a0', ' ')
    .split(/^## +|^<!-- \/?wogi:spec -->/m)
    .slice(1)
    .filter((section) => title.test(section.split('\n', 1)[0] ?? ''));

function criteriaIn(section: string): Criterion[] {
  const scenarios = section.split(/^### +/m).slice(1);
  const hasBoxes = /^[-*] +\[[ xX]\]/m.test(section);
  const items =
    scenarios.length > 0 && !hasBoxes
      ? scenarios
      : section
          .replace(/^#.*$/gm, '')
          .split(/^(?:[-*]|\d+\.) +(?:\[[ xX]\] +)?/m)
          .slice(1);
  return items.map((item) => {
    const [line = '', plain, quoted] = /^\s*- Command: (?:`(.*)`|(".*"))\s*$/im.exec(item) ?? [];
    const command: unknown = quoted ? attempt(() => JSON.parse(quoted)) : plain;
    return {
      text: oneLine(item.replace(line, '').replace(/\*\*(Given|When|Then|And|But)(:?)\*\*/gi, '$1$2')),
      command: typeof command === 'string' ? command : undefined,
    };
  });
}

const pathsIn = (section: string): string[] =>
  section.split('\n').flatMap((line) => {
    const item = /^\s*(?:[-*|]|\d+\.) +(?:\[[ xX]\] +)?(.*)/.exec(line)?.[1] ?? '';
    // In a sentence, a name in backticks may as well be a function's.
    const words = [
      ...(item.match(/(?<=`)[^`\s]+(?=`)/g) ?? []),
      ...item.split(/[\s,;()`]+|\*\*(?![/.])/).map((word) => word.replace(/[.:]+$/, '')),
    ];
    const path =
      /^`([^`]+)`$/.exec(item)?.[1] ??
      words.find(
        (word) =>
          /^[\w@.*/\\[\]-]+$/.test(word) &&
          /[/\\]|\.[a-z]\w{0,5}$/.test(word) &&
          !/^(e\.g|i\.e|and\/or|n\/a)$/i.test(word),
      );
    return path?.replaceAll('\\', '/').replace(/^\.\//, '') ?? [];
  });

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
