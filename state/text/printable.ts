const ESCAPE_SEQUENCE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|[\]P_^X][^\x07\x1b]*(?:\x07|\x1b\\))/g;
// Direction overrides count as controls: they make a line read as something that it is not.
const CONTROL = /[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Text that a terminal shows and never obeys. Line breaks stay. */
export const printable = (text: string): string =>
  text
    .replace(ESCAPE_SEQUENCE, '')
    .replace(/\r\n/g, '\n')
    .replace(CONTROL, (char) => (char === '\t' ? '  ' : '\ufffd'));

export const oneLine = (text: string): string => printable(text).replace(/\s+/g, ' ').trim();

/** JSON.stringify leaves C1 controls raw, and some terminals obey them. */
export const printableJson = (value: unknown, indent?: number): string =>
  JSON.stringify(value, null, indent).replace(
    CONTROL,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
