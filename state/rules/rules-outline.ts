import { parentsOf, plainTitle, type Section, sectionsOf, withoutExamples } from '../text/outline.js';
import { hasRuleFields } from './rule-section.js';

const DROPPED = '(?:rejected|declined|discarded|abandoned|superseded|withdrawn|retired|obsolete|not chosen|ruled out)';
const CHOICES = '(?:alternatives?|options?|ideas?|approach(?:es)?|proposals?|decisions?|rules?)';

/** "Rejected requests" may well be the title of a rule, so the word has to stand alone, or beside one for a choice. */
const REJECTED_TITLE = new RegExp(
  [
    `^${DROPPED}(?:(?: or | and |/| / )\\w+)?(?: ${CHOICES})?(?:$|:| \\()`,
    `^${DROPPED} (?:alternatives|options|ideas|approaches|proposals)\\b`,
    `^${CHOICES} (?:we )?(?:${DROPPED}|considered)`,
    `^considered(?: and ${DROPPED}| ${CHOICES})`,
    `^alternatives$`,
    `[([]${DROPPED}[)\\]]`,
  ].join('|'),
  'i',
);
const REJECTED_STATUS = new RegExp(`^(?:[-*] +)?\\W*status\\W+(?:${DROPPED}|deprecated)`, 'im');
/** With a date, it says when this section was rejected. With words, it says what was rejected in its favour. */
const REJECTED_ON = new RegExp(`^(?:[-*] +)?\\*\\*${DROPPED}:?\\*\\*:? *(?:\\d{4}-|yes\\b|true\\b)`, 'im');

/** The parts of decisions.md that are in force: each is one rule, or free text. */
export function sectionsInForce(text: string): { start: number; end: number; isRule: boolean }[] {
  const sections = sectionsOf(text);
  const parts: { start: number; end: number; isRule: boolean; level: number }[] = [];

  for (const section of sections) {
    const { level, start, bodyStart, end } = section;
    const body = text.slice(bodyStart, end);
    if (isRejected(sections, section, body)) continue;

    const isRule = level === 3 || (level > 1 && isOneRule(body));
    const last = parts.at(-1);
    const isDetail = !isRule && level > 3 && last?.end === start && (!last.isRule || last.level < level);
    if (last && isDetail) last.end = end;
    else parts.push({ start, end, isRule, level });
  }

  // A heading with nothing under it but other rules only groups them.
  const isGroup = (part: (typeof parts)[number], index: number): boolean =>
    (parts[index + 1]?.level ?? 0) > part.level && !text.slice(part.start, part.end).replace(/.*/, '').trim();
  return parts.filter((part, index) => !(part.isRule && isGroup(part, index)));
}

/** A group may list several rules, each with the same label. */
const isOneRule = (body: string): boolean =>
  hasRuleFields(body) && (body.match(/^\W*(rule|decision)(\*\*|:)/gim) ?? []).length <= 1;

function isRejected(sections: Section[], section: Section, body: string): boolean {
  const visible = withoutExamples(body);
  if (hasRejectedTitle(section) || (section.level > 1 && REJECTED_ON.test(visible))) return true;
  if (section.level > 1 && REJECTED_STATUS.test(visible)) return true;
  if (/^(alternative|option)\b/i.test(section.title) && /^\W*rejected\b/im.test(visible)) return true;

  // Earlier versions of wogi added their rules at the end of the file, under whatever heading was last.
  const isWrittenByWogi = /^\*\*Source\*\*: .*\n\*\*Scope\*\*: /.test(body);
  return !isWrittenByWogi && parentsOf(sections, section).some(hasRejectedTitle);
}

const hasRejectedTitle = ({ title }: Pick<Section, 'title'>): boolean =>
  /^~~.*~~/.test(title) || REJECTED_TITLE.test(plainTitle(title));

/** Blanks, in free text, what is struck out or labelled as rejected, with the list under such a label. */
export function withoutRejected(text: string): string {
  let isUnderLabel = false;
  const lines = text.split('\n').map((line) => {
    const [, bullet, words = ''] = /^([-*] +)?(.*)/.exec(line) ?? [];
    const isLabelled = /^~~|^\*\*|:/.test(words) && hasRejectedTitle({ title: words.replace(/:.*/, '') });
    if (!bullet && /^\S/.test(line)) isUnderLabel = isLabelled && /[:*]$/.test(line);
    return isLabelled || isUnderLabel ? ' '.repeat(line.length) : line;
  });
  return lines.join('\n');
}

/** Whether a rule that is added at the end would stand under a heading of rejected ones. */
export function endsAmongRejected(text: string): boolean {
  const sections = sectionsOf(`${text}\n### New\n`);
  const last = sections.at(-1);
  return last !== undefined && parentsOf(sections, last).some(hasRejectedTitle);
}
