import { join } from 'node:path';
import * as z from 'zod';
import { field, isRecord } from '../files/fields.js';
import { parseJson } from '../files/json.js';
import { appendJson, editJson } from '../files/json-edit.js';
import { readText } from '../files/read.js';
import type { Project } from '../project/project.js';
import { updateFile } from '../store/update-file.js';
import { maskValues } from '../text/secrets.js';
import { isAlike } from '../text/words.js';
import { entriesOf, type Finding, isDeferred, isFixed, parseFindings, reviewFiles, SEVERITIES } from './findings.js';

export interface NewFinding {
  severity: (typeof SEVERITIES)[number];
  category: string;
  file?: string;
  line?: number;
  issue: string;
  recommendation: string;
}

export const reviewsFolder = ({ root }: Project): string => join(root, '.workflow/reviews');
const reviewPath = (project: Project): string => reviewFiles(project)[0] ?? '';

type Known = Pick<Finding, 'file' | 'issue' | 'category'> & { line?: unknown };

/** Two passes word one fault differently, and an earlier review had it on another line. */
function isSameFault(one: Known, other: NewFinding): boolean {
  const isNear = one.line !== undefined && Math.abs(Number(one.line) - (other.line ?? 0)) <= 2;
  const isOtherPass = one.category !== other.category;
  return one.file === other.file && isAlike(one.issue ?? '', other.issue, isNear && isOtherPass ? 0.6 : 0.85);
}

const rank = (severity: string | undefined): number => [...SEVERITIES, severity].indexOf(severity);

/**
 * Adds what is new to the review, and returns that. Earlier findings stay, with their ids, until they are fixed, are
 * found again as graver, or `isGone` says that wogi has seen them pass.
 */
export async function recordFindings(
  project: Project,
  found: readonly NewFinding[],
  isGone: (finding: Finding) => boolean = () => false,
): Promise<(NewFinding & { id: string })[]> {
  const path = reviewPath(project);
  const added: (NewFinding & { id: string })[] = [];
  await updateFile(project, path, (before = '{}\n') => {
    const old = parseFindings(path, before);
    const file = parseJson(path, before, z.unknown());
    const last = Math.max(0, ...old.map(({ id }) => Number(/^F(\d+)$/i.exec(id)?.[1] ?? 0)));
    const kept = new Set(old.filter((entry) => !isFixed(entry) && !isGone(entry)));
    const matched = new Set<Finding>();
    const seen: NewFinding[] = [];
    for (const finding of found.toSorted((a, b) => rank(a.severity) - rank(b.severity))) {
      // One pass does not repeat itself, so what it reports on two lines is two faults.
      const isRepeat = seen.some(
        (other) => (other.category !== finding.category || other.line === finding.line) && isSameFault(other, finding),
      );
      if (isRepeat) continue;
      seen.push(finding);
      const earlier = [...kept].find((entry) => !matched.has(entry) && isSameFault(entry, finding));
      if (earlier) matched.add(earlier);
      if (earlier && !(isDeferred(earlier) && rank(finding.severity) < rank(earlier.severity))) continue;
      if (earlier) kept.delete(earlier);
      added.push({ id: earlier?.id ?? `F${last + added.length + 1}`, ...finding });
    }
    // Counts under `findings` stay, and the list goes where an audit keeps it.
    const key = isRecord(field(file, 'findings')) ? 'topFindings' : 'findings';
    let text = before;
    for (const [index, { at }] of [...entriesOf(file).entries()].reverse())
      if (old[index] && !kept.has(old[index])) text = editJson(text, at, undefined);
    if (Array.isArray(file)) text = `{\n  "findings": ${text.trim().replaceAll('\n', '\n  ')}\n}\n`;
    text = editJson(editJson(text, ['reviewDate'], new Date().toISOString()), ['triaged'], false);
    if (!Array.isArray(file) && !Array.isArray(field(file, key))) text = editJson(text, [key], []);
    return appendJson(text, [key], ...added.map((finding) => maskValues({ ...finding, status: 'open' })));
  });
  return added;
}

/** Sets fields of findings, in whichever file has them. */
export async function changeFindings(
  project: Project,
  changeOf: (finding: Finding) => Record<string, unknown> | undefined,
  isTriaged?: boolean,
): Promise<void> {
  for (const path of reviewFiles(project).filter((each) => readText(each) !== undefined)) {
    await updateFile(project, path, (before = '') => {
      const file = parseJson(path, before, z.unknown());
      const places = entriesOf(file);
      const text = parseFindings(path, before).reduce((json, finding, index) => {
        const [change, place] = [changeOf(finding), places[index]];
        if (!change || !place) return json;
        if (typeof place.entry === 'string') return editJson(json, place.at, { issue: place.entry, ...change });
        return Object.entries(change).reduce((text, [name, value]) => editJson(text, [...place.at, name], value), json);
      }, before);
      return isTriaged === undefined || Array.isArray(file) || path !== reviewPath(project)
        ? text
        : editJson(text, ['triaged'], isTriaged);
    });
  }
}

export const awaitsTriage = (project: Project): boolean =>
  /"triaged"\s*:\s*false/i.test(readText(reviewPath(project)) ?? '');

/** The findings of the last review and the last audit. */
export const readFindings = (project: Project): Finding[] =>
  reviewFiles(project).flatMap((path) => {
    const text = readText(path);
    return text === undefined ? [] : parseFindings(path, text);
  });
