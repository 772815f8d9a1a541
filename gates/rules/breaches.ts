import { basename, dirname, extname } from 'node:path';
import { matchesAny } from '../../state/files/globs.js';
import { isWithin } from '../../state/files/paths.js';
import { isTest } from '../../state/project/source-files.js';
import type { Rule } from '../../state/rules/rule.js';
import { outnumbering } from '../../state/text/multiset.js';
import { clip } from '../../state/text/phrases.js';
import { holdsCredential } from '../../state/text/secrets.js';
import { withinTime } from '../../state/text/time-limit.js';

/** A file before and after a change, by its path from the project's root. An undefined text is a file that is not there. */
export interface FileDiff {
  path: string;
  before: string | undefined;
  after: string | undefined;
}

export interface Breach {
  path: string;
  line?: number;
  reason: string;
}

export const describeBreach = ({ path, line, reason }: Breach): string => `${path}${line ? `:${line}` : ''} ${reason}`;

export function breachesIn(diff: readonly FileDiff[], rules: readonly Rule[], files: () => string[]): Breach[] {
  const removed = diff.flatMap(({ before, after }) => (after === undefined && before) || []);
  return diff.flatMap((file) => {
    const { path, before, after } = file;
    if (after === undefined || (before === undefined && removed.includes(after))) return [];
    const added = addedLines(file);
    const habit = before === undefined && brokenHabit(path, files());
    const secret = isTest(path) ? undefined : added.find(({ text }) => holdsCredential(text));
    return [
      ...ruleBreaches(path, added, rules),
      ...(secret
        ? [{ path, line: secret.line, reason: 'gains what looks like a credential; read it from the environment.' }]
        : []),
      ...(habit ? [{ path, reason: habit }] : []),
    ];
  });
}

/** A line that has only moved, or been indented, is not added. One more of the same line is. */
export function addedLines({ before = '', after = '' }: FileDiff): { line: number; text: string }[] {
  const isAdded = outnumbering(before.split('\n').map((text) => text.trim()));
  return after.split('\n').flatMap((text, index) => (isAdded(text.trim()) ? { line: index + 1, text } : []));
}

export function ruleBreaches(path: string, lines: ReturnType<typeof addedLines>, rules: readonly Rule[]): Breach[] {
  const enforced = rules.filter((rule) => rule.forbid && appliesTo(rule, path));
  if (enforced.length === 0 || lines.length === 0) return [];
  return withinTime('decisions.md', () =>
    enforced.flatMap(({ forbid = '', text: rule }) => {
      const pattern = new RegExp(forbid);
      return lines.flatMap(({ line, text }) =>
        pattern.test(text)
          ? { path, line, reason: `breaks the rule "${clip(rule, 200)}": ${clip(text.trim(), 80)}` }
          : [],
      );
    }),
  );
}

export const appliesTo = ({ globs, exempt }: Rule, path: string): boolean =>
  (globs.length === 0 || matchesAny(path, globs)) && !matchesAny(path, exempt);

/** A task may declare a folder or a glob, of which a rule covers only a part. */
export function rulesFor(rules: readonly Rule[], declared: readonly string[]): Rule[] {
  const folderOf = (glob: string): string => glob.replace(/[^/]*[*?{].*/, '').replace(/\/$/, '');
  const mayHold = (area: string, glob: string): boolean =>
    /[*?{]|\/$|(^|\/)[^.]+$/.test(area) &&
    [
      [folderOf(area), folderOf(glob)],
      [folderOf(glob), folderOf(area)],
    ].some(([one = '', other]) => !other || isWithin(one, other));
  return rules.filter(
    (rule) =>
      declared.length === 0 ||
      declared.some((path) => appliesTo(rule, path) || rule.globs.some((glob) => mayHold(path, glob))),
  );
}

const STYLES = {
  'kebab-case': /^[a-z\d]+(-[a-z\d]+)+$/,
  snake_case: /^[a-z\d]+(_[a-z\d]+)+$/,
  camelCase: /^[a-z][a-z\d]*([A-Z][a-zA-Z\d]*)+$/,
  PascalCase: /^([A-Z][a-z\d]+)+$/,
};
const styleOf = (path: string): string | undefined =>
  Object.entries(STYLES).find(([, shape]) => shape.test(basename(path).split('.')[0] ?? ''))?.[0];
const FEWEST_EXAMPLES = 3;

/** The habit is that of the file's own folder or else, where that holds no file of the kind, the one above. A style that any of them has is allowed. */
function brokenHabit(path: string, files: readonly string[]): string | undefined {
  const [style, kind] = [styleOf(path), extname(path)];
  if (!style || !kind) return undefined;
  const peers = files.filter((other) => other !== path && other.endsWith(kind));
  // Frameworks give meaning to names, so what goes for one folder need not go for its neighbour.
  for (const folder of [dirname(path), dirname(dirname(path))]) {
    const beside = peers.filter((other) => dirname(other) === folder);
    const styles = beside.flatMap((other) => styleOf(other) ?? []);
    if (styles.includes(style)) return undefined;
    if (styles.length >= FEWEST_EXAMPLES)
      return new Set(styles).size === 1
        ? `is named in ${style}, and the ${kind} files around it in ${styles[0]}.`
        : undefined;
    if (beside.length > 0) break;
  }
  return undefined;
}
