/** A regular expression that is written over several lines. */
export const pattern = (source: string): RegExp => new RegExp(source.replace(/\n\s*/g, ''));

/** A prompt as the patterns expect it: in lower case, with straight apostrophes. */
export const plain = (prompt: string): string => prompt.trim().toLowerCase().replace(/[‘’]/g, "'");
