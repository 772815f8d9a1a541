import { join } from 'node:path';
import * as z from 'zod';
import { messageOf, UserError } from '../errors.js';
import { attempt } from '../files/paths.js';
import { updateFile } from '../files/shared.js';
import { lineAt, readText, refuseConflict, UnreadableFile } from '../files/text.js';
import type { Project } from '../project/locate.js';
import { shortHash } from '../text/hash.js';
import { asCode, today } from '../text/markdown.js';
import { clip } from '../text/phrases.js';
import { oneLine } from '../text/printable.js';
import { isAlike } from '../text/words.js';

export const draftSchema = z.object({
  text: z.string(),
  /** A regular expression that no added line may match. */
  forbid: z.string().optional(),
  /** The files that it is for; all, if there are none. */
  globs: z.array(z.string()).default([]),
  reason: z.string().optional(),
  exceptions: z.string().optional(),
  source: z.string().optional(),
});
export type RuleDraft = z.infer<typeof draftSchema>;

export interface Rule extends RuleDraft {
  id: string;
  title: string;
  date?: string;
  /** The globs among its exceptions. */
  exempt: string[];
  /** Its part of the file. */
  section: string;
}

export const rulesPath = ({ root }: Project): string => join(root, '.workflow/state/decisions.md');

export const readRules = (project: Project): Rule[] =>
  parseRules(rulesPath(project), readText(rulesPath(project)) ?? '');

/** Each `###` section is a rule. In free text, each item or paragraph is. */
function parseRules(path: string, text: string): Rule[] {
  refuseConflict(path, text);
  const headings = text
    .replace(/^```[\s\S]*?^```|<!--[\s\S]*?-->/gm, (hidden) => hidden.replaceAll('#', ' '))
    .matchAll(/^#{1,3} /gm);
  const starts = [0, ...[...headings].map(({ index }) => index)];
  return starts.flatMap((start, index) => {
    const section = text.slice(start, starts[index + 1]);
    if (section.startsWith('### '))
      return toRule(
        section,
        (cause, words) => new UnreadableFile(path, cause, lineAt(text, text.indexOf(words, start))),
      );
    return section
      .replace(/^#.*|<!--[\s\S]*?-->|^-{3,}$/gm, '')
      .split(/\n\s*\n|\n(?=[-*] )/)
      .map((part) => part.trim())
      .filter(Boolean)
      .map((part): Rule => {
        const words = oneLine(part.replace(/^[-*>] +/, ''));
        return { id: idOf(words), title: clip(words, 60), text: words, globs: [], exempt: [], section: part };
      });
  });
}

const idOf = (text: string): string => `r-${shortHash(`${text}.`.repeat(2)).slice(0, 6)}`;

/** Scope is often prose, such as "all files". Only what has the shape of a path narrows a rule. */
const globsIn = (words = ''): string[] =>
  (words.match(/`[^`]+`|(?:\{[^}]*\}|[^\s,;])+/g) ?? []).flatMap((word) =>
    word.startsWith('`') ? word.slice(1, -1) : /\*|\/$|\/.*\.\w+$/.test(word) ? word : [],
  );

function toRule(section: string, fault: (cause: string, words: string) => Error): Rule {
  const [heading = '', ...lines] = section.split('\n');
  const FIELD = /^(?:[-*] +)?\*\*(\w+):?\*\*:? *(.*)/;
  const value = (name: string): string | undefined =>
    lines
      .map((line) => FIELD.exec(line))
      .find((match) => match?.[1]?.toLowerCase() === name)?.[2]
      ?.trim() || undefined;
  const [, title = '', date] = /^### +(.*?)(?: *\((\d{4}-\d\d-\d\d)\))?\s*$/.exec(heading) ?? [];
  const quoted = lines.filter((line) => line.startsWith('>')).map((line) => line.slice(1));
  const body = quoted.length > 0 ? quoted : lines.filter((line) => !FIELD.test(line) && !/^-{3,}$/.test(line));
  const text = oneLine(body.join(' ')) || value('rule') || title;
  const written = value('forbid');
  const forbid =
    written &&
    String((written.startsWith('"') && attempt(() => JSON.parse(written))) || written.replace(/^`(.*)`$/, '$1'));
  const why = forbid && whyNoPattern(forbid);
  if (written && why) throw fault(`Forbid: ${why}`, written);
  const exceptions = value('exceptions');
  return {
    id: idOf(text),
    title,
    date,
    text,
    forbid,
    globs: globsIn(value('scope')),
    reason: value('rationale'),
    exceptions: /^none\.?$/i.test(exceptions ?? '') ? undefined : exceptions,
    exempt: globsIn(exceptions),
    source: value('source'),
    section,
  };
}

export function whyNoPattern(source: string): string | undefined {
  try {
    return new RegExp(source).test('') ? 'this pattern matches every line' : undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** A rule that says the same, or forbids the same in the same files. */
export const twinOf = (rules: readonly Rule[], { text, forbid, globs }: RuleDraft): Rule | undefined =>
  rules.find(
    (rule) =>
      isAlike(rule.text, text, 0.85) ||
      (forbid !== undefined && rule.forbid === forbid && rule.globs.join() === globs.join()),
  );

/** Adds a rule, or updates `old`, which keeps what the draft leaves out and the fields that wogi does not know. */
export function writeRule(project: Project, draft: RuleDraft, old?: Rule): Rule {
  const text = oneLine(draft.text);
  const globs = draft.globs.length > 0 ? draft.globs : (old?.globs ?? []);
  const { source = old?.source, reason = old?.reason, exceptions = old?.exceptions, forbid = old?.forbid } = draft;
  const fields = (entries: Record<string, string | undefined>): string[] =>
    Object.entries(entries).flatMap(([name, value]) =>
      value ? `**${name}**: ${name === 'Forbid' ? value : oneLine(value)}` : [],
    );
  const section = [
    `### ${clip(text, 60)} (${today()})`,
    ...fields({ Source: source, Scope: globs.map((glob) => `\`${glob}\``).join(', ') || 'all files' }),
    `\n> ${text}\n`,
    ...fields({ Rationale: reason, Exceptions: exceptions, Forbid: forbid && asCode(forbid) }),
    ...(old?.section.match(/^\*\*(?!Source|Scope|Rationale|Exceptions|Forbid)\w+.*/gim) ?? []),
  ].join('\n');
  const path = rulesPath(project);
  updateFile(project, path, (before = '# Project rules\n') => {
    parseRules(path, before);
    if (old?.section.startsWith('### ') && before.includes(old.section))
      return before.replace(old.section, () => `${section.trimEnd()}\n\n`).replace(/\n+$/, '\n');
    return `${before.replace(old?.section ?? '', '').trimEnd()}\n\n${section.trimEnd()}\n`;
  });
  return toRule(section, (cause) => new UserError(cause));
}

export function removeRule(project: Project, { section }: Rule): void {
  updateFile(project, rulesPath(project), (before = '') => before.replace(section, '').replace(/\n+$/, '\n'));
}

export const describeRule = ({ text, globs, exceptions, forbid }: RuleDraft): string =>
  [
    text,
    globs.length > 0 && `(in ${globs.join(', ')})`,
    exceptions && `(except: ${exceptions})`,
    forbid && `(enforced: no /${forbid}/)`,
  ]
    .filter(Boolean)
    .join(' ');
