import { join } from 'node:path';
import * as z from 'zod';
import { field, isRecord } from '../files/fields.js';
import { parseJson } from '../files/json.js';
import { anyCase, looseText } from '../files/lenient.js';
import type { Project } from '../project/project.js';
import { oneLine } from '../text/printable.js';

export const SEVERITIES = ['critical', 'high', 'medium', 'low', 'info'] as const;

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
  ),
);

const isCounts = (value: unknown): boolean =>
  isRecord(value) ? Object.values(value).every(isCounts) : value == null || !Number.isNaN(Number(String(value)));

const review = z.preprocess(
  (file) => {
    if (Array.isArray(file)) return { findings: file };
    if (isRecord(field(file, 'findings')) && !isCounts(field(file, 'findings')))
      return { findings: field(file, 'findings') };
    // An audit can keep counts in `findings`, and the list in `topFindings`.
    const lists = [field(file, 'findings'), field(file, 'topFindings')].filter(Array.isArray);
    return typeof file === 'object' && file !== null ? { findings: lists.flat() } : file;
  },
  z.object({ findings: z.array(finding) }),
);

export const reviewFiles = ({ root }: Project): string[] =>
  ['last-review.json', 'last-audit.json'].map((name) => join(root, '.workflow/state', name));

export function parseFindings(path: string, text: string): Finding[] {
  return parseJson(path, text, review).findings.map(({ id, status, severity, file, line, ...words }, index) => ({
    id: id || `#${index + 1}`,
    status: (typeof status === 'string' ? status.trim().toLowerCase() : JSON.stringify(status)) || 'open',
    severity: severity?.toLowerCase(),
    file,
    line,
    issue: words.issue ?? words.title ?? words.description,
    category: words.category,
    recommendation: words.recommendation,
  }));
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
