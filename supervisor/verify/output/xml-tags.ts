// No part can pass a "<", so a broken tag costs no more than its own length.
const TAG = /<(\/?)([\w:.-]+)((?:\s+[\w:.-]+=(?:"[^"<]*"|'[^'<]*')){0,100})\s*(\/?)>/y;
const ATTRIBUTE = /\s([\w:.-]+)=(?:"([^"]*)"|'([^']*)')/g;
const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const PASSED_OVER = [
  { start: '<![CDATA[', end: ']]>' },
  { start: '<!--', end: '-->' },
];

export interface Tag {
  name: string;
  opens: boolean;
  closes: boolean;
  attributes: Map<string, string>;
}

/** The tags in a text. A parser would refuse XML that is cut off, or printed among other output. */
export function* tagsIn(text: string, from: number): Generator<Tag> {
  for (let at = text.indexOf('<', from); at !== -1; at = text.indexOf('<', at + 1)) {
    const section = PASSED_OVER.find(({ start }) => text.startsWith(start, at));
    if (section) {
      at = text.indexOf(section.end, at);
      if (at === -1) return;
      continue;
    }

    TAG.lastIndex = at;
    const [, leadingSlash, name, attributes = '', trailingSlash] = TAG.exec(text) ?? [];
    if (!name) continue;
    yield { name, opens: !leadingSlash, closes: Boolean(leadingSlash || trailingSlash), attributes: parse(attributes) };
  }
}

const parse = (attributes: string): Map<string, string> =>
  new Map(
    [...attributes.matchAll(ATTRIBUTE)].map(([, key = '', double, single = '']) => [key, decode(double ?? single)]),
  );

const decode = (value: string): string =>
  value.replace(/&(?:#(\d{1,6}|x[\da-fA-F]{1,5})|([a-z]{2,4}));/g, (entity: string, code?: string, name = '') =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name] ?? entity),
  );
