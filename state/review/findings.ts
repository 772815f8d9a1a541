import { join } from 'node:path';
import * as z from 'zod';
import { asList, asRecord, field, isRecord, meaningOf, spelling } from '../files/fields.js';
import { parseJson } from '../files/json.js';
import { anyCase, looseText } from '../files/lenient.js';
import { nearest } from '../files/nearest.js';
import { describeUnknownKey, keysOutside } from '../files/unknown-keys.js';
import type { Project } from '../project/project.js';
import { list } from '../text/phrases.js';
import { oneLine } from '../text/printable.js';

export const SEVERITIES = ['critical', 'high', 'medium', 'low', 'info'] as const;

const SEVERITY_WORDS = {
  critical: ['blocker', 'blocking', 'fatal', 'showstopper', 'P0'],
  high: ['major', 'error', 'important', 'severe', 'serious', 'must-fix', 'P1'],
  medium: ['moderate', 'warning', 'warn', 'normal', 'med', 'should-fix', 'P2'],
  low: ['minor', 'trivial', 'nit', 'nitpick', 'suggestion', 'P3'],
  info: ['information', 'informational', 'note', 'P4'],
};

const SEVERITY_KEYS = ['severity', 'level', 'priority'];

/** Where reviews keep their list. An audit can keep counts in `findings`, and the list in `topFindings`. */
const LIST_KEYS = ['findings', 'topFindings', 'issues', 'problems', 'violations'];

export interface Finding {
  id: string;
  status: string;
  severity?: string;
  file?: string;
  line?: string;
  issue?: string;
  category?: string;
  recommendation?: string;
}

// A field that only describes a finding must not make the whole review unreadable.
const described = looseText.optional().catch(undefined);
const finding = z.preprocess(
  (entry) => (typeof entry === 'string' ? { issue: entry } : entry),
  anyCase(
    z.object({
      id: described,
      status: z.unknown().optional(),
      severity: described,
      file: described,
      line: described,
      issue: described,
      title: described,
      description: described,
      category: described,
      recommendation: described,
    }),
    {
      severity: SEVERITY_KEYS.slice(1),
      file: ['path', 'filePath', 'filename'],
      line: ['lineNumber'],
      description: ['message', 'summary', 'problem', 'finding', 'text'],
      recommendation: ['suggestion', 'suggestedFix'],
    },
  ),
);

const isCounts = (value: unknown): boolean =>
  isRecord(value) ? Object.values(value).every(isCounts) : value == null || !Number.isNaN(Number(String(value)));

/** The entries of a review as they are written, each with its place in the file, in the order of `parseFindings`. */
export const entriesOf = (file: unknown): { entry: unknown; at: (string | number)[] }[] =>
  Array.isArray(file)
    ? file.map((entry, index) => ({ entry, at: [index] }))
    : LIST_KEYS.flatMap((key) => asList(field(file, key)).map((entry, index) => ({ entry, at: [key, index] })));

const review = z.preprocess(
  (file) => {
    if (Array.isArray(file)) return { findings: file };
    if (isRecord(field(file, 'findings')) && !isCounts(field(file, 'findings')))
      return { findings: field(file, 'findings') };
    return isRecord(file) ? { findings: entriesOf(file).map(({ entry }) => entry) } : file;
  },
  z.object({ findings: z.array(finding) }),
);

export const reviewFiles = ({ root }: Project): string[] =>
  ['last-review.json', 'last-audit.json'].map((name) => join(root, '.workflow/state', name));

export function parseFindings(path: string, text: string): Finding[] {
  return parseJson(path, text, review).findings.map(({ id, status, severity, file, line, ...words }, index) => ({
    id: id || `#${index + 1}`,
    status: (typeof status === 'string' ? status.trim().toLowerCase() : JSON.stringify(status)) || 'open',
    severity: severity && severityFrom(severity),
    file,
    line,
    issue: words.issue ?? words.title ?? words.description,
    category: words.category,
    recommendation: words.recommendation,
  }));
}

function severityFrom(written: string): string {
  // A severity may come with a coloured dot, or in brackets.
  const word = written.normalize('NFKC').replace(/^[^\p{L}\d]+|[^\p{L}\d]+$/gu, '');
  return nearest(SEVERITIES, word) ?? meaningOf(SEVERITY_WORDS, word) ?? written.toLowerCase();
}

/** Names the lists that seem to hold findings and are not read, and the severities that wogi cannot rank. */
export function unreadInReview(path: string, text: string): string[] {
  const file = parseJson(path, text, z.unknown());
  const hasList = LIST_KEYS.some((key) => Array.isArray(field(file, key)));
  const holdsFindings = (key: string, value: unknown): boolean => {
    if (!Array.isArray(value))
      return !hasList && Object.entries(asRecord(value)).some((inner) => holdsFindings(...inner));
    if (/fixed|resolved/i.test(key) || value.length === 0) return false;
    if (hasList) return value.some((entry) => field(entry, 'severity') !== undefined);
    return value.some(isRecord) || nearest([...LIST_KEYS, ...SEVERITIES], key) !== undefined;
  };
  const lists = keysOutside(file, LIST_KEYS)
    .filter(({ path: [key = ''] }) => holdsFindings(String(key), asRecord(file)[key]))
    .map((unknown) => describeUnknownKey({ ...unknown, meant: 'findings', isBesideMeant: hasList }));

  const unranked = parseFindings(path, text)
    .filter((entry) => isOutstanding(entry) && entry.severity && !spelling(SEVERITIES, entry.severity))
    .map(({ id, severity }) => `${id} has the severity "${severity}", which is none of ${list(SEVERITIES)}.`);
  return [...lists, ...unlisted(file), ...unranked, ...severitiesElsewhere(file)];
}

/** A finding by itself, or words in place of the list. */
function unlisted(file: unknown): string[] {
  const findings = field(file, 'findings');
  const isInWords = typeof findings === 'string' && !isCounts(findings) && !/^(none|no\b|n\/a)/i.test(findings);
  const isAlone = findings === undefined && field(file, 'severity') !== undefined && entriesOf(file).length === 0;
  return isInWords || isAlone ? ['no finding is read. "findings" has to be a list.'] : [];
}

/** A grave finding whose severity is not read would hold nothing up. */
function severitiesElsewhere(file: unknown): string[] {
  const keys = entriesOf(file)
    .filter(({ entry }) => SEVERITY_KEYS.every((key) => field(entry, key) == null))
    .flatMap(({ entry }) => Object.entries(asRecord(entry)))
    .filter(([key, value]) => !/confidence|effort/i.test(key) && isGrave({ severity: String(value).toLowerCase() }))
    .map(([key]) => key);
  return [...new Set(keys)].map((key) => `a finding's "${key}" is not read. Did you mean "severity"?`);
}

export const isFixed = ({ status }: Finding): boolean => /^(fixed|resolved)$/.test(status);

/** The words by which reviews mark a deferral, as the source of a regular expression. */
export const DEFERRAL_WORDS = "deferred|won['’]?t[ _-]?fix|skipped|dismissed";
const DEFERRED = new RegExp(`^(${DEFERRAL_WORDS})`);

export const isDeferred = ({ status }: Finding): boolean => DEFERRED.test(status);

export const isOpen = ({ status }: Finding): boolean => /^(open|in[ _-]?progress)$/.test(status);

/** Neither fixed nor deferred. That takes in statuses such as "pending", which a review may start with. */
export const isOutstanding = (entry: Finding): boolean => !isFixed(entry) && !isDeferred(entry);

export const describeFinding = ({ id, severity = '', file, line, issue = '' }: Finding): string =>
  oneLine(`${id} ${severity} ${file ?? ''}${line ? `:${line}` : ''} ${issue}`);

export const isGrave = ({ severity }: Pick<Finding, 'severity'>): boolean =>
  severity === 'critical' || severity === 'high';
