import { attempt } from '../errors.js';
import { cellsOf, isTableHead } from '../text/markdown.js';
import { oneLine } from '../text/printable.js';

export interface Criterion {
  text: string;
  command?: string;
}

const ITEM = /^(?:[-*+•]|\d+[.)]) +(?:\[[ xX]\] +)?|^\[[ xX]\] +/m;
const BOX = /^(?:[-*+] +)?\[[ xX]\]/m;
const SCENARIO = /^\W*(scenario|AC\W?\d)/i;
const GIVEN = /^\W*given\b/i;
const PLACEHOLDER = /^\P{L}*(none|n\/a|tbd|todo)?\P{L}*$/iu;

/** The criteria of a section: its items, scenarios or table rows, or else its paragraphs. */
export function criteriaIn(section: string): Criterion[] {
  const visible = section.replace(/^ *<!--[\s\S]*?-->|^-{3,}$/gm, '');
  const [opening = '', ...scenarios] = dedent(visible).split(/^### +/m);
  const hasBoxes = BOX.test(visible);
  const items = [
    ...itemsIn(opening, scenarios.length === 0),
    ...scenarios.flatMap((scenario) =>
      hasBoxes && ITEM.test(scenario) ? itemsIn(scenario.replace(/.*/, ''), false) : scenario,
    ),
  ];
  return items.map(toCriterion).filter(({ text }) => text);
}

/** A list may be indented as a whole. */
function dedent(text: string): string {
  const indent = /^[ \t]+(?=[-*+] |\d+[.)] )/m.exec(text)?.[0];
  return indent && !ITEM.test(text) && !/^### /m.test(text) ? text.replace(new RegExp(`^${indent}`, 'gm'), '') : text;
}

/** Plain sentences introduce the criteria, unless the section has nothing else. */
function itemsIn(text: string, isWholeSection: boolean): string[] {
  const [lead = '', ...listed] = text.split(ITEM);
  const lines = lead.replace(/^\s*(```|~~~).*/gm, '').split('\n');
  const rows = lines.flatMap((line, index) => (!isTableHead(lines, index) && cellsOf(line)?.join(' | ')) || []);
  const { scenarios, prose } = scenariosIn(lines.filter((line) => !/^\s*\|/.test(line)));

  const items = [...scenarios, ...rows, ...listed];
  return items.length === 0 && isWholeSection
    ? prose.split(/\n\s*\n/).filter((words) => !PLACEHOLDER.test(words))
    : items;
}

function scenariosIn(lines: string[]): { scenarios: string[]; prose: string } {
  const groups: string[][] = [[]];
  for (const line of lines) {
    const last = groups.at(-1) ?? [];
    const hasOnlyTitle = groups.length > 1 && !last.some((earlier) => GIVEN.test(earlier));
    if (SCENARIO.test(line) || (GIVEN.test(line) && !hasOnlyTitle)) groups.push([line]);
    else last.push(line);
  }
  const [prose = '', ...scenarios] = groups.map((group) => group.join('\n'));
  return { scenarios, prose };
}

function toCriterion(item: string): Criterion {
  const [line = '', plain, quoted] = /^\s*- Command: (?:`(.*)`|(".*"))\s*$/im.exec(item) ?? [];
  const command: unknown = quoted ? attempt(() => JSON.parse(quoted)) : plain;
  return {
    text: oneLine(item.replace(line, '').replace(/\*\*(Given|When|Then|And|But)(:?)\*\*/gi, '$1$2')),
    command: typeof command === 'string' ? command : undefined,
  };
}
