import {
  applyEdits,
  type FormattingOptions,
  findNodeAtLocation,
  format,
  getNodeValue,
  type JSONPath,
  modify,
  type Node,
  type ParseError,
  parseTree,
  stripComments,
} from 'jsonc-parser';
import { isRecord, spelling } from './fields.js';

const COMMENT = String.raw`//[^\n]*(?![^\n])|/\*(?:[^*]|\*(?!/))*\*/`;
/** What follows a member on its line: its comma, and a comment on it. */
const AFTER = new RegExp(
  String.raw`^((?:\s|${COMMENT})*?),((?:[ \t]*(?:${COMMENT}))*(?=[ \t]*\n))?|^((?:[ \t]*(?:${COMMENT}))*)`,
);
const ON_LINE = new RegExp(String.raw`^(?:[ \t]*(?:${COMMENT}))*(?=[ \t]*\n)`);
const BEFORE = new RegExp(String.raw`^((?:\s|${COMMENT})*?),`);

/**
 * Sets or, with an undefined value, removes one value. A key is found in any spelling that the readers take. Comments
 * and all else in the text stay.
 */
export function editJson(text: string, path: JSONPath, value: unknown): string {
  const { node, spelt } = locate(text, path);
  if (value === undefined) return node ? cutOut(text, node).rest : text;
  if (node) return replace(text, node, spelt, value);
  return applyEdits(text, modify(text, spelt, value, { formattingOptions: layoutOf(text) }));
}

export const appendJson = (text: string, list: JSONPath, ...values: unknown[]): string =>
  putJson(
    text,
    list,
    values.map((value) => JSON.stringify(value)),
  );

/** Takes items out of a list, as they are written, each with the comments above it and on its line. */
export function takeJson(text: string, list: JSONPath, indexes: readonly number[]): { rest: string; items: string[] } {
  const nodes = indexes.length > 0 ? (locate(text, list).node?.children ?? []) : [];
  const taken = { rest: text, items: [] as string[] };
  // From the end, so that the places of the others hold.
  for (const node of nodes.filter((_node, index) => indexes.includes(index)).reverse()) {
    const { rest, item } = cutOut(taken.rest, node);
    taken.rest = rest;
    taken.items.unshift(item);
  }
  return taken;
}

/** Puts items that `takeJson` gave in a list, which is made if it is not there. */
export function putJson(
  text: string,
  list: JSONPath,
  items: readonly string[],
  where: 'first' | 'last' = 'last',
): string {
  if (items.length === 0) return text;
  const { node } = locate(text, list);
  if (node?.type !== 'array') return putJson(editJson(text, list, []), list, items);
  const added = `\n${items.join(',\n')}`;
  const last = node.children?.at(-1);
  if (!last) return splice(text, node.offset + node.length - 1, 0, `${added}\n`);
  if (where === 'first')
    return splice(text, node.offset + 1 + (ON_LINE.exec(text.slice(node.offset + 1))?.[0].length ?? 0), 0, `${added},`);
  const end = last.offset + last.length;
  const [after = '', beforeComma] = AFTER.exec(text.slice(end)) ?? [];
  return splice(text, end, after.length, beforeComma === undefined ? `,${after}${added}` : `${after}${added},`);
}

function splice(text: string, offset: number, length: number, added: string): string {
  const placed = text.slice(0, offset) + added + text.slice(offset + length);
  return applyEdits(placed, format(placed, { offset, length: added.length }, layoutOf(text)));
}

function layoutOf(text: string): FormattingOptions {
  const indent = /^[ \t]+(?=["{[])/m.exec(text)?.[0] ?? '  ';
  return { insertSpaces: !indent.includes('\t'), tabSize: indent.length === 4 ? 4 : 2 };
}

function locate(text: string, path: JSONPath): { node: Node | undefined; spelt: JSONPath } {
  const errors: ParseError[] = [];
  let node = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors.length > 0) throw new Error('wogi does not edit text that is not valid JSON.');
  const spelt = path.map((step) => {
    const keys =
      node?.type === 'object' ? (node.children ?? []).map(({ children }) => String(children?.[0]?.value)) : [];
    const key = typeof step === 'string' ? (spelling(keys, step) ?? step) : step;
    node = node && findNodeAtLocation(node, [key]);
    return key;
  });
  return { node, spelt };
}

/** An object that holds comments is changed field by field. */
function replace(text: string, node: Node, path: JSONPath, value: unknown): string {
  const [old, written] = [getNodeValue(node), text.slice(node.offset, node.offset + node.length)];
  if (JSON.stringify(old) === JSON.stringify(value)) return text;
  if (!isRecord(old) || !isRecord(value) || stripComments(written) === written)
    return splice(text, node.offset, node.length, JSON.stringify(value));
  return Object.keys({ ...old, ...value }).reduce((json, key) => editJson(json, [...path, key], value[key]), text);
}

/** jsonc-parser's own removal eats the next member's comment, and breaks a list that is on one line. */
function cutOut(text: string, value: Node): { rest: string; item: string } {
  const node = value.parent?.type === 'property' ? value.parent : value;
  const siblings = node.parent?.children ?? [];
  const previous = siblings[siblings.indexOf(node) - 1];
  const from = previous ? previous.offset + previous.length : (node.parent?.offset ?? -1) + 1;
  const end = node.offset + node.length;
  const gap = text.slice(from, node.offset);
  const [separator = '', beforeComma = ''] = BEFORE.exec(gap) ?? [];
  const [after = '', inner, onComma, onLine] = AFTER.exec(text.slice(end)) ?? [];
  // A comment on the line of the member before is that one's.
  const [theirs = ''] = ON_LINE.exec(gap.slice(separator.length)) ?? [];
  const comments = [gap.slice(separator.length + theirs.length), inner, onComma, onLine].flatMap(
    (part) => part?.trim() || [],
  );
  const head = text.slice(0, from) + (inner === undefined ? beforeComma : separator) + theirs;
  const isEmptied = !previous && /^\s*[\]}]/.test(text.slice(end + after.length));
  const tail = text.slice(end + after.length).replace(/^\s+/, (space) => (isEmptied ? '' : space));
  // What is left must not end up inside a line comment.
  const joint = theirs && !/^[ \t]*\n/.test(tail) ? '\n' : '';
  return { rest: head + joint + tail, item: [...comments, text.slice(node.offset, end)].join('\n') };
}
