import {
  applyEdits,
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
import { randomHex } from '../text/random.js';
import { isRecord, spelling } from './fields.js';

const LAYOUT = { insertSpaces: true, tabSize: 2 };
const COMMENT = String.raw`//[^\n]*(?![^\n])|/\*(?:[^*]|\*(?!/))*\*/`;
/** What follows a member on its line: its comma, and a comment on it. */
const AFTER = new RegExp(
  String.raw`^((?:\s|${COMMENT})*?),((?:[ \t]*(?:${COMMENT}))*(?=[ \t]*\n))?|^((?:[ \t]*(?:${COMMENT}))*)`,
);
const BEFORE = new RegExp(String.raw`^((?:\s|${COMMENT})*?),`);

/**
 * Sets, inserts or, with an undefined value, removes one value. A key is found in any spelling that the readers take.
 * Comments and all else in the text stay.
 */
export function editJson(text: string, path: JSONPath, value: unknown, isInsertion = false): string {
  const { node, spelt } = locate(text, path);
  if (value === undefined) return node ? cutOut(text, node).rest : text;
  if (node && !isInsertion) return replace(text, node, spelt, value);
  return applyEdits(text, modify(text, spelt, value, { isArrayInsertion: isInsertion, formattingOptions: LAYOUT }));
}

/** Takes an item out of a list, as it is written, with the comments above it and on its line. */
export function takeJson(text: string, path: JSONPath): { rest: string; item: string } {
  const { node } = locate(text, path);
  if (!node) throw new Error(`There is nothing at ${path.join('.')}.`);
  return cutOut(text, node);
}

/** Inserts an item that `takeJson` gave. */
export function putJson(text: string, path: JSONPath, item: string): string {
  const mark = `item-${randomHex(8)}`;
  const marked = editJson(text, path, mark, true);
  const offset = marked.indexOf(`"${mark}"`);
  const placed = marked.slice(0, offset) + item + marked.slice(offset + mark.length + 2);
  return applyEdits(placed, format(placed, { offset, length: item.length }, LAYOUT));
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
    return applyEdits(text, modify(text, path, value, { formattingOptions: LAYOUT }));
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
  const [theirs = ''] =
    new RegExp(String.raw`^(?:[ \t]*(?:${COMMENT}))*(?=[ \t]*\n)`).exec(gap.slice(separator.length)) ?? [];
  const comments = [gap.slice(separator.length + theirs.length), inner, onComma, onLine].flatMap(
    (part) => part?.trim() || [],
  );
  const head = text.slice(0, from) + (inner === undefined ? beforeComma : separator) + theirs;
  const tail = text.slice(end + after.length);
  // What is left must not end up inside a line comment.
  const joint = theirs && !/^[ \t]*\n/.test(tail) ? '\n' : '';
  return { rest: head + joint + tail, item: [...comments, text.slice(node.offset, end)].join('\n') };
}
