/** A Markdown heading, and the text from it to the next heading of any level. */
export interface Section {
  /** 0 for the text before the first heading. */
  level: number;
  title: string;
  start: number;
  bodyStart: number;
  end: number;
}

/** Blanks fenced examples and comments. Every offset stays what it was. */
export const withoutExamples = (text: string): string =>
  text.replace(/^(```|~~~)[\s\S]*?^\1.*|<!--[\s\S]*?-->/gm, (hidden) => hidden.replace(/./g, ' '));

export function sectionsOf(text: string): Section[] {
  const headings = [...withoutExamples(text).matchAll(/^(#{1,6})[ \t]+(.*)\n?/gm)].map(
    ({ 0: line, 1: marks = '', 2: title = '', index }) => ({
      level: marks.length,
      title: title.trim(),
      start: index,
      bodyStart: index + line.length,
    }),
  );
  return [{ level: 0, title: '', start: 0, bodyStart: 0 }, ...headings].map((heading, index) => ({
    ...heading,
    end: headings[index]?.start ?? text.length,
  }));
}

/** The headings that a section stands under, nearest first. */
export function parentsOf(sections: readonly Section[], section: Section): Section[] {
  const parent = sections.findLast(({ start, level }) => start < section.start && level > 0 && level < section.level);
  return parent ? [parent, ...parentsOf(sections, parent)] : [];
}

/** A title without its number, emoji, emphasis and closing colon. */
export const plainTitle = (title: string): string =>
  title
    .replace(/[*`]|__/g, '')
    .replace(/^[^\p{L}]+/u, '')
    .replace(/[\s:#]+$/, '');
