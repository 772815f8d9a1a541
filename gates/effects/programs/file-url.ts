/** The path in a `file:` URL, as curl and SQLite take it. SQLite's may be relative. */
export function pathOfFileUrl(word: string): string | undefined {
  const path = /^file:(?:\/\/[^/]*)?([^?#]+)/i.exec(word)?.[1];
  // Unlike decodeURIComponent, this does not throw on a malformed escape.
  return path?.replace(/(%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}
