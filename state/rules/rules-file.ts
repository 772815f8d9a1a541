import { join } from 'node:path';
import { messageOf } from '../errors.js';
import { readText } from '../files/read.js';
import { lineAt, refuseConflict, UnreadableFile } from '../files/text.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import { shortHash } from '../text/hash.js';
import { withoutExamples } from '../text/outline.js';
import { clip } from '../text/phrases.js';
import { oneLine } from '../text/printable.js';
import { maskValues } from '../text/secrets.js';
import { isAlike } from '../text/words.js';
import type { Rule, RuleDraft } from './rule.js';
import { misspeltFields, readSection, writeSection } from './rule-section.js';
import { endsAmongRejected, sectionsInForce, withoutRejected } from './rules-outline.js';

export const rulesPath = ({ root }: Project): string => join(root, '.workflow/state/decisions.md');

export const readRules = (project: Project): Rule[] =>
  parseRules(rulesPath(project), readText(rulesPath(project)) ?? '');

/** Each `###` section is a rule, as is a section of another level with a rule's fields. In free text, each item or paragraph is. */
function parseRules(path: string, written: string): Rule[] {
  const text = written.replaceAll('\u00a0', ' ');
  refuseConflict(path, text);
  return sectionsInForce(text).flatMap(({ start, end, isRule }): Rule | Rule[] => {
    const section = text.slice(start, end);
    if (!isRule) return freeRules(section, start);
    const rule = readSection(section);
    const why = rule.forbid && whyNoPattern(rule.forbid);
    if (why)
      throw new UnreadableFile(path, `Forbid: ${why}`, lineAt(text, start + section.search(/forbids?(\*\*|:)/i)));
    return { id: idOf(rule.text), ...rule, place: [start, end] };
  });
}

/** Names what looks like a rule's field and has no effect. */
export const unreadInRules = (_path: string, text: string): string[] =>
  sectionsInForce(text).flatMap(({ start, end, isRule }) => {
    const section = text.slice(start, end);
    const notes = misspeltFields(section).map(
      ({ label, meant }) => `"${label}" is read as words only. Did you mean "${meant}"?`,
    );
    if (!isRule && /^(?:[-*] +)?\*\*forbid:?\*\*/im.test(withoutExamples(section)))
      notes.push('a "Forbid" is not enforced. Give its rule a heading of its own.');
    if (isRule && /^\/.*\\.*\/[a-z]*$/.test(readSection(section).forbid ?? ''))
      notes.push('"Forbid" looks for the slashes around its pattern too. Leave them out.');
    return notes.map((note) => `from line ${lineAt(text, start)}, ${note}`);
  });

const ITEM_OR_PARAGRAPH = /\S.*(?:\n(?![-*] |\d+\. ) *\S.*)*\n?/g;

function freeRules(section: string, start: number): Rule[] {
  const visible = section.replace(/^```[\s\S]*?^```.*|^#.*|<!--[\s\S]*?-->|^-{3,}$/gm, (hidden) =>
    hidden.replace(/./g, ' '),
  );
  return [...withoutRejected(visible).matchAll(ITEM_OR_PARAGRAPH)].flatMap(({ 0: part, index }): Rule[] => {
    const text = oneLine(part.replace(/^([-*>]|\d+\.) +/, ''));
    const place: Rule['place'] = [start + index, start + index + part.length];
    const isIntroduction = /^(this (file|document|page)|these are)\b/i.test(text);
    return isIntroduction ? [] : [{ id: idOf(text), title: clip(text, 60), text, globs: [], exempt: [], place }];
  });
}

const idOf = (text: string): string => `r-${shortHash(`${text.normalize()}.`.repeat(2)).slice(0, 6)}`;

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

/** Adds a rule, or updates `old`. */
export async function writeRule(project: Project, draft: RuleDraft, old?: Rule): Promise<Rule> {
  let section = '';
  await edit(project, old, (head, own, tail) => {
    const isInPlace = own.startsWith('#');
    section = writeSection(maskValues(draft), isInPlace ? own : undefined);
    if (isInPlace) return `${head}${section}\n${tail}`;
    const group = endsAmongRejected(head + tail) ? '## Rules\n\n' : '';
    return `${(head + tail).trimEnd()}\n\n${group}${section}`;
  });
  const rule = readSection(section);
  return { id: idOf(rule.text), ...rule, place: [0, 0] };
}

export const removeRule = (project: Project, rule: Rule): Promise<void> =>
  edit(project, rule, (head, _own, tail) => head + tail);

/** The rule is found afresh under the lock, since the file may have changed. */
async function edit(
  project: Project,
  rule: Rule | undefined,
  change: (head: string, own: string, tail: string) => string,
): Promise<void> {
  const path = rulesPath(project);
  await updateFile(project, path, (text = '# Project rules\n') => {
    const [from = 0, to = 0] = parseRules(path, text).find(({ id }) => id === rule?.id)?.place ?? [];
    return change(text.slice(0, from), text.slice(from, to), text.slice(to)).replace(/\n+$/, '\n');
  });
}

export const describeRule = ({ text, detail, globs, exceptions, forbid }: RuleDraft & { detail?: string }): string =>
  [
    text,
    detail,
    globs.length > 0 && `(in ${globs.join(', ')})`,
    exceptions && `(except: ${exceptions})`,
    forbid && `(enforced: no /${forbid}/)`,
  ]
    .filter(Boolean)
    .join(' ');
