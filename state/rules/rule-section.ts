import { attempt } from '../errors.js';
import { meaningOf } from '../files/fields.js';
import { nearest } from '../files/nearest.js';
import { asCode, today } from '../text/markdown.js';
import { withoutExamples } from '../text/outline.js';
import { clip } from '../text/phrases.js';
import { oneLine } from '../text/printable.js';
import type { Rule, RuleDraft } from './rule.js';

/** A field with the lines that continue it, a quotation, a fenced example or a paragraph, as it is written. */
interface Block {
  raw: string;
  field?: string;
  value: string;
}

const LABEL = /^([-*] +)?(?:\*\*(\w+(?: to)?):?\*\*:?|(rule|forbid|scope|rationale|exceptions):) */i;
const FENCE_OR_LINE = /^```[\s\S]*?^```.*\n?|.*\n|.+/gm;

/** The fields that wogi acts on, each with its synonyms. */
const FIELDS = {
  rule: ['rule', 'decision'],
  forbid: ['forbid', 'forbids'],
  scope: ['scope', 'applies to'],
  rationale: ['rationale', 'reason', 'why'],
  exceptions: ['exceptions', 'exception', 'except'],
  source: ['source'],
};

/** A bold word in a list that is no field of wogi's only starts an item. */
function fieldIn(line: string): string | undefined {
  const [, bullet, bold, plain] = LABEL.exec(line) ?? [];
  const label = bold ?? plain;
  return label && (meaningOf(FIELDS, label) ?? (bullet ? undefined : label.toLowerCase()));
}

/** Whether a section, of whatever level, is laid out as one rule. */
export const hasRuleFields = (body: string): boolean =>
  blocksOf(body).some(({ field }) => field === 'rule' || field === 'forbid');

/** The labels that miss one of wogi's fields, and so do nothing. */
export const misspeltFields = (body: string): { label: string; meant: string }[] =>
  withoutExamples(body)
    .split('\n')
    .flatMap((line) => {
      const label = LABEL.exec(line)?.[2];
      if (!label || meaningOf(FIELDS, label)) return [];
      const isPattern = /^(forbidden|regex|banned)$/i.test(label) && /^`[^`]+`\s*$/.test(line.replace(LABEL, ''));
      const meant = isPattern ? 'Forbid' : nearest(['Forbid', 'Scope', 'Exceptions'], label);
      return meant ? [{ label, meant }] : [];
    });

function blocksOf(body: string): Block[] {
  const raws: string[] = [];
  for (const line of body.match(FENCE_OR_LINE) ?? []) {
    const last = raws.at(-1);
    const isField = fieldIn(last ?? '') !== undefined;
    // Under a field, only a list or the rest of an unfinished sentence belongs to it.
    const continues = !isField || /^(\s|[-*] |\d+\. |[a-z])/.test(line) || /^\W*(\w+\W*$|Rationale)/i.test(last ?? '');
    const isNew =
      fieldIn(line) !== undefined ||
      (isField && LABEL.test(line) && /^[-*] /.test(last ?? '')) ||
      /^(```|-{3,})/.test(line) ||
      /\n\s*\n$|^```|^\s*$/.test(last ?? '') ||
      line.startsWith('>') !== last?.startsWith('>') ||
      !continues;
    if (last === undefined || (isNew && line.trim())) raws.push(line);
    else raws[raws.length - 1] += line;
  }
  return raws.map((raw) => {
    const field = fieldIn(raw);
    const value = (field ? raw.replace(LABEL, '') : raw).replace(/^>|^```.*|^-{3,}$|^<!--[\s\S]*?-->/gm, '').trim();
    return { raw, field, value };
  });
}

const statementOf = (blocks: Block[]): Block | undefined =>
  blocks.find(({ field }) => field === 'rule') ??
  blocks.find(({ raw }) => /^>(?! *\W*(note|warning|tip)\b)/i.test(raw)) ??
  blocks.find(({ field, value, raw }) => !field && value && !raw.startsWith('```'));

/** A scope is often prose, such as "all code that uses `log`". Only a path, or a bare list of names, narrows a rule. */
function globsIn(words = ''): string[] {
  const items = words.match(/`[^`]+`|(?:\{[^}]*\}|[^\s,;])+/g) ?? [];
  const isList = items.every((item) => item.startsWith('`'));
  return items
    .filter(
      (item) => isList || (item.startsWith('`') ? /[*/]|^`[\w-]*\.\w{1,4}`$/ : /\*.|.\*|\/$|\/.*\.\w+$/).test(item),
    )
    .map((item) => item.replaceAll('`', ''));
}

/** One pattern, or a list of them. */
function patternsIn(value: string): string[] {
  const written = value.match(/(?<=^\s*[-*] +)`.*`/gm) ?? value.split('\n').slice(0, 1);
  return written.filter(Boolean).flatMap((pattern) => {
    if (pattern.startsWith('"')) return String(attempt(() => JSON.parse(pattern)) ?? pattern);
    const quoted = /^(`[^`]+`(?:, *| or )?)+(?: [^`]*)?$/.test(pattern) ? pattern.match(/`[^`]+`/g) : undefined;
    return (quoted ?? [pattern]).map((each) => each.replace(/^`(.*)`$/, '$1'));
  });
}

const HEADING = /^#+ +(.*?)(?: *\((\d{4}-\d\d-\d\d)\))? *(?:\n|$)/;

/** Reads one rule's section of decisions.md. */
export function readSection(section: string): Omit<Rule, 'id' | 'place'> {
  const [heading = '', title = '', date] = HEADING.exec(section) ?? [];
  const blocks = blocksOf(section.slice(heading.length));
  const written = (name: string): string | undefined => blocks.find(({ field }) => field === name)?.value || undefined;
  const value = (name: string): string | undefined =>
    oneLine(written(name)?.replace(/^[-*] /gm, '') ?? '') || undefined;
  const statement = statementOf(blocks);
  const patterns = blocks.filter(({ field }) => field === 'forbid').flatMap((block) => patternsIn(block.value));
  const exceptions = /^(none|n\/a)\.?$/i.test(value('exceptions') ?? '') ? undefined : value('exceptions');
  const scope = globsIn(value('scope'));
  // Of a field that is there twice, the second is kept as words.
  const isRead = (block: Block): boolean =>
    block.field === 'forbid' ||
    (Object.hasOwn(FIELDS, block.field ?? '') && block === blocks.find(({ field }) => field === block.field));
  const rest = blocks
    .filter((block) => block !== statement && !isRead(block))
    .map((block) => (block.field ? block.raw.replace(/\*\*|<!--[\s\S]*?-->/g, '') : block.value));
  return {
    title,
    date,
    text: oneLine(statement?.value ?? '') || title,
    detail: clip(oneLine(rest.join(' ')), 500) || undefined,
    forbid: patterns.join('|') || undefined,
    globs: scope.filter((glob) => !glob.startsWith('!')),
    reason: value('rationale'),
    exceptions,
    exempt: [
      ...(exceptions && /^[\w./-]+$/.test(exceptions) ? [exceptions] : globsIn(exceptions)),
      ...scope.flatMap((glob) => (glob.startsWith('!') ? glob.slice(1) : [])),
    ],
    source: value('source'),
  };
}

/** Writes a rule's section. In an `old` one, all that the draft does not speak of stays as it is written. */
export function writeSection({ source, globs, reason, exceptions, forbid, ...draft }: RuleDraft, old?: string): string {
  const text = oneLine(draft.text);
  const fresh = `### ${clip(text, 60)} (${today()})\n`;
  const section =
    old ?? `${fresh}**Source**: ${oneLine(source ?? 'the person')}\n**Scope**: all files\n\n> ${text}\n\n`;
  const [heading = '', title] = HEADING.exec(section) ?? [];
  const blocks = blocksOf(`${section.slice(heading.length).trimEnd()}\n`);
  const set = (block: Block | undefined, line: string): void => {
    if (block) block.raw = line + /\s*$/.exec(block.raw)?.[0];
    else blocks.push({ raw: `${blocks.at(-1)?.field ? '' : '\n'}${line}\n`, field: 'added', value: '' });
  };
  const statement = statementOf(blocks);
  const isNamedByText = title === clip(oneLine(statement?.value ?? ''), 60);
  set(statement, statement?.field ? `**Rule**: ${text}` : `> ${text}`);
  const fields = {
    Scope: globs.map((glob) => `\`${glob}\``).join(', '),
    Rationale: oneLine(reason ?? ''),
    Exceptions: oneLine(exceptions ?? ''),
    Forbid: forbid && asCode(forbid),
  };
  for (const [name, value] of Object.entries(fields))
    if (value)
      set(
        blocks.find(({ field }) => field === name.toLowerCase()),
        `**${name}**: ${value}`,
      );
  return `${isNamedByText ? fresh : `${heading.trimEnd()}\n`}${blocks.map(({ raw }) => raw).join('')}`;
}
