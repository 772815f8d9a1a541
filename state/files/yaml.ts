import { type Document, isNode, parseDocument, visit } from 'yaml';
import type * as z from 'zod';
import { messageOf } from '../errors.js';
import { describeIssue } from './lenient.js';
import { lineAt, refuseMarkup, UnreadableFile } from './text.js';

/** Strings may be regular expressions: "\s" and "\b" in double quotes mean what they do there. */
export function parseYaml<T>(path: string, text: string, schema: z.ZodType<T>): T {
  refuseMarkup(path, text);
  // Text that is copied from a web page has no-break spaces after its keys.
  const document = parseDocument(text.replace(/^([ -]*[\w-]+:)\u00a0/gm, '$1 '), { prettyErrors: false });
  const fault = document.errors.find(({ code }) => code !== 'BAD_DQ_ESCAPE');
  if (fault) throw new UnreadableFile(path, `not valid YAML (${fault.message})`, lineAt(text, fault.pos[0]));
  visit(document, {
    Alias(_key, node) {
      if (!node.resolve(document))
        throw new UnreadableFile(
          path,
          `*${node.source} is taken for an alias; put it in quotes`,
          lineAt(text, node.range?.[0] ?? 0),
        );
    },
    Scalar(_key, node) {
      const source = node.type === 'QUOTE_DOUBLE' && node.range ? text.slice(node.range[0] + 1, node.range[1] - 1) : '';
      const hasPatternEscape = /\\[^ntu]/.test(source.replace(/\\["\\]/g, ''));
      if (hasPatternEscape) node.value = source.replace(/\\(["\\])/g, '$1');
    },
  });
  const value = dataOf(path, document) ?? {};
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { cause, location } = describeIssue(result.error, value, schema);
  // A short form stands for a longer one, so the fault can lie deeper than the file goes.
  const node: unknown = location
    .map((_part, depth) => document.getIn(location.slice(0, depth + 1), true))
    .findLast(isNode);
  throw new UnreadableFile(path, cause, isNode(node) && node.range ? lineAt(text, node.range[0]) : undefined);
}

/** The library refuses aliases that expand without end. */
function dataOf(path: string, document: Document): unknown {
  try {
    return document.toJS();
  } catch (error) {
    throw new UnreadableFile(path, `not valid YAML (${messageOf(error)})`);
  }
}
