/** A regular expression that is written over several lines. */
export const pattern = (source: string): RegExp => new RegExp(source.replace(/\n\s*/g, ''));
