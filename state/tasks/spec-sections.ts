import { nearest } from '../files/nearest.js';
import { plainTitle, withoutExamples } from '../text/outline.js';

export type SpecPart = 'criteria' | 'boundaries' | 'files' | 'tasks';

/** A label, such as `**Files:**`, is a heading below all others. */
const LABEL_LEVEL = 7;

const BOLD_LABEL = /^(?:\*\*|__)([^*_]+?)(?::(?:\*\*|__)|(?:\*\*|__)(?::|$)) *(.*)$/;
const PLAIN_LABEL = /^(\p{Lu}[\p{L} '()]{2,40}):$/u;
/** These count only with one of the titles below, since as a rule they are items or sentences. */
const LOOSE_LABEL = /^ {0,3}(?:[-*+] +|#+)?[*_]*(\p{L}[\p{L} '’_-]{1,40}?)[*_]*(?::[*_]* *(.*))?$/u;
/** These are inside a criterion, and start nothing new. */
const STEP = /^(given|when|then|and|but|scenario|examples?|command|AC\W?\d)\b/i;

/** The whole titles of each part. A remark in brackets may follow. */
const TITLES: [SpecPart, RegExp][] = [
  [
    'criteria',
    /^(acceptance( (criteria|criterion|tests?|scenarios))?|(success|done|completion) criteria|criteria|definition of done|done when|ACs?)$/i,
  ],
  [
    'boundaries',
    /^(boundar(y|ies)|off.limits|protected files|(files )?(do not|don['’]t|not to|to not|must not) (modify|change|touch|edit))$/i,
  ],
  [
    'files',
    /^(files?( to (be )?[a-z]+((\/| or | and )[a-z]+)?| changed| changes| affected| modified)?|(affected|changed|modified|new) files)$/i,
  ],
  ['tasks', /^tasks$/i],
];

interface Heading {
  level: number;
  title: string;
  /** What follows a label on its line. */
  rest?: string;
  /** Whether only the indented lines after it are its own, as under an item of a list. */
  isNarrow?: boolean;
}

/** The sections of a spec that hold each part, without their headings. A heading inside one is given as `### `. */
export function specSections(text: string): { part: SpecPart; body: string }[] {
  const plain = text.replaceAll('\u00a0', ' ').replace(/^(\p{L}.*)\n(?:={3,}|-{4,}) *$/gmu, asHeading);
  // A fence that the agent has left open must not hide what the person wrote after it.
  const visible = plain
    .split(/^(?=<!-- \/?wogi:spec -->)/m)
    .map(withoutExamples)
    .join('')
    .split('\n');
  const sections: { part: SpecPart; body: string }[] = [];
  let open: { level: number; isNarrow?: boolean; section: (typeof sections)[number] }[] = [];
  let isAgentsPart = false;

  for (const [index, line] of plain.split('\n').entries()) {
    if (/^<!-- \/?wogi:spec -->/.test(line)) {
      isAgentsPart = !line.includes('/');
      open = [];
      continue;
    }

    if (/^\S/.test(line)) open = open.filter(({ isNarrow }) => !isNarrow);

    // wogi writes its own part with `##` alone. All else there is the agent's words.
    const isMarkup = isAgentsPart ? line.startsWith('## ') : Boolean(visible[index]?.trim());
    const heading = isMarkup ? (headingIn(line) ?? looseLabelIn(line, open.length > 0)) : undefined;
    if (heading) open = open.filter(({ level }) => level < heading.level);

    const part = heading && partOf(heading);
    const current = open.at(-1)?.section;
    // A criterion may name its files, and is none the less whole.
    const isAside = heading?.level === LABEL_LEVEL && current?.part === 'criteria' && part === 'files';
    if (heading && part && !isAside) {
      const section = { part, body: heading.rest ? `- ${heading.rest}\n` : '' };
      sections.push(section);
      open.push({ ...heading, section });
    } else if (current) {
      current.body += `${heading && heading.level < LABEL_LEVEL ? `### ${heading.title}` : line}\n`;
    }
  }
  return sections;
}

/** A line over a row of dashes is as often a sentence above a rule, so it has to be a known title. */
const asHeading = (both: string, title: string): string => (partOf({ level: 3, title }) ? `## ${title}` : both);

function headingIn(line: string): Heading | undefined {
  const [, marks, title = ''] = /^ {0,3}(#{1,6}) +(.*)/.exec(line) ?? [];
  if (marks) return { level: marks.length, title };

  const [, label, rest] = BOLD_LABEL.exec(line.trimEnd()) ?? PLAIN_LABEL.exec(line.trimEnd()) ?? [];
  return label && !STEP.test(label) ? { level: LABEL_LEVEL, title: label, rest } : undefined;
}

/** Such as `acceptance criteria:`, `- **Acceptance Criteria**` or `Do not modify: a.ts`. */
function looseLabelIn(line: string, isInPart: boolean): Heading | undefined {
  const [, title = '', rest] = LOOSE_LABEL.exec(line.trimEnd()) ?? [];
  const isNarrow = Boolean(rest) || /^ *[-*+] /.test(line);
  const heading = { level: LABEL_LEVEL, title: title.replaceAll('_', ' '), rest, isNarrow };
  // In a part, an item is one of its own, whatever it says.
  const isItem = isInPart && /^\s|^[-*+] /.test(line);
  const part = partOf(heading);
  return !isItem && (part === 'criteria' || part === 'boundaries') ? heading : undefined;
}

function partOf({ level, title }: Heading): SpecPart | undefined {
  const words = plainTitle(title).replace(/ *\(.*\)$/, '');
  if (/^files? to (read|consult|reference|review)/i.test(words)) return undefined;

  const whole = TITLES.find(([, pattern]) => pattern.test(words))?.[0];
  if (whole) return whole;
  if (nearest(['acceptance criteria'], words)) return 'criteria';
  if (nearest(['boundaries'], words)) return 'boundaries';

  // The spec's own title, or a label, may begin with these words by chance.
  if (level === 1 || level === LABEL_LEVEL) return undefined;
  if (/acceptance criteria/i.test(words) && (level === 2 || /^acceptance/i.test(words))) return 'criteria';
  if (level !== 2) return undefined;
  if (/^boundaries|^files.*\bnot\b/i.test(words)) return 'boundaries';
  return /^files/i.test(words) ? 'files' : undefined;
}
