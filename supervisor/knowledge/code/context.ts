import { basename, dirname } from 'node:path';
import type { Settings } from '../../../gates/facts/settings.js';
import { matchesAny } from '../../../state/files/globs.js';
import type { Project } from '../../../state/project/project.js';
import { list } from '../../../state/text/phrases.js';
import { holdsCredential } from '../../../state/text/secrets.js';
import { formsOf, stemOf, stemsIn, wordsIn } from '../../../state/text/words.js';
import { mapInSlices } from '../../platform/slices.js';
import { projectFiles, sourceText } from './files.js';
import { importFinder } from './imports.js';

export interface RankedFile {
  path: string;
  tier: 'core' | 'related' | 'nearby';
  reason: string;
}

interface Candidate {
  path: string;
  length: number;
  imports: string[];
  /** For each word: how often it occurs, and whether in the file's name, its folder, or something that it defines. */
  hits: { times: number; inName: boolean; inFolder: boolean; definition: string | undefined }[];
}

const MOST_FILES = 50;
const SEEDS = 8;
const WEIGHTS = { name: 1.5, folder: 0.5, definition: 0.7, import: 0.25 };
const DEFINITIONS =
  /\b(?:function\*?|class|interface|type|enum|def|func|fn|struct|trait|^(?:export )?const)\s+(\w{3,})/gm;
const GENERATED = /(^|\/)([\w-]+[.-]lock(\.\w+)?|go\.sum)$|\.(min\.\w+|map|svg)$/;

/** Ranks the project's files for some words, with no model. Past `patienceMs`, the remaining files count by their paths alone. */
export async function rankFiles(
  project: Project,
  { damageRules }: Settings,
  query: string,
  patienceMs = Number.POSITIVE_INFINITY,
): Promise<RankedFile[]> {
  const words = [
    ...new Map(
      wordsIn(query).flatMap((word) => [stemOf(word) ?? []].flat().map((stem) => [stem, word.toLowerCase()] as const)),
    ),
  ];
  const paths = (await projectFiles(project)).filter(
    (path) => !GENERATED.test(path) && !matchesAny(path, damageRules.paths.zeroAccess),
  );
  const [importsOf, deadline] = [importFinder(paths), performance.now() + patienceMs];
  const patterns = words.map(([stem]) => formsOf(stem, 'g'));
  const read = await mapInSlices(paths, (path): Candidate[] => {
    const text = performance.now() < deadline ? sourceText(project, path) : '';
    if (text === undefined || (text.includes('PRIVATE KEY-----\n') && holdsCredential(text))) return [];
    const [name, folder] = [stemsIn(basename(path).replace(/\.\w+$/, '')), stemsIn(dirname(path))];
    const times = patterns.map((pattern) => text.match(pattern)?.length ?? 0);
    const defined = times.some(Boolean) ? [...text.matchAll(DEFINITIONS)].map(([, each = '']) => each) : [];
    const hits = words.map(([stem], index) => ({
      times: times[index] ?? 0,
      inName: name.includes(stem),
      inFolder: folder.includes(stem),
      definition: times[index] ? defined.find((each) => each.search(patterns[index] ?? '') >= 0) : undefined,
    }));
    return [{ path, length: text.length, imports: importsOf(path, text), hits }];
  });
  const candidates = read.flat();
  const scored = withImports(
    candidates,
    byWords(
      candidates,
      words.map(([, word]) => word),
    ),
  );
  const ranked = [...scored].sort(([, a], [, b]) => b.score - a.score).slice(0, MOST_FILES);
  const best = ranked[0]?.[1].score ?? 1;
  return ranked.map(([path, { score, reasons }]) => ({
    path,
    tier: score >= 0.65 * best ? 'core' : score >= 0.35 * best ? 'related' : 'nearby',
    reason: reasons.join('; '),
  }));
}

type Scores = Map<string, { score: number; reasons: string[] }>;

/** BM25, with a rare word counting for more, and for more again in a path or a definition. */
function byWords(candidates: Candidate[], words: string[]): Scores {
  const usual = candidates.reduce((sum, { length }) => sum + length, 1) / Math.max(1, candidates.length);
  const rarity = words.map((_word, index) =>
    Math.log(
      1 + candidates.length / (1 + candidates.filter(({ hits }) => hits[index]?.times || hits[index]?.inName).length),
    ),
  );
  const scores: Scores = new Map();
  for (const { path, length, hits } of candidates) {
    const score = hits.reduce((sum, { times, inName, inFolder, definition }, index) => {
      const content = (2 * times) / (times + 0.6 + (0.6 * length) / usual);
      return (
        sum +
        (rarity[index] ?? 0) *
          (content +
            WEIGHTS.name * Number(inName) +
            WEIGHTS.folder * Number(inFolder) +
            WEIGHTS.definition * Number(Boolean(definition)))
      );
    }, 0);
    const parts: [string, string[]][] = [
      ['its path has', words.filter((_word, index) => hits[index]?.inName || hits[index]?.inFolder)],
      ['defines', [...new Set(hits.flatMap(({ definition }) => definition ?? []))]],
      ['mentions', words.filter((_word, index) => hits[index]?.times && !hits[index]?.definition)],
    ];
    if (score > 0)
      scores.set(path, {
        score,
        reasons: parts.flatMap(([how, what]) => (what.length > 0 ? `${how} ${list(what, 3)}` : [])),
      });
  }
  return scores;
}

/** The best files pass some of their score to what they import and what imports them, two levels deep. */
function withImports(candidates: Candidate[], scores: Scores): Scores {
  const links = new Map(candidates.map(({ path }) => [path, new Map<string, string>()]));
  for (const { path, imports } of candidates)
    for (const other of imports.filter((each) => links.has(each))) {
      links.get(path)?.set(other, `imported by ${path}`);
      links.get(other)?.set(path, `imports ${other}`);
    }
  let front = [...scores]
    .sort(([, a], [, b]) => b.score - a.score)
    .slice(0, SEEDS)
    .map(([path, { score }]) => ({ path, score }));
  const reached = new Set(front.map(({ path }) => path));
  for (let level = 0; level < 2; level++) {
    front = front.flatMap(({ path, score }) =>
      [...(links.get(path) ?? [])].flatMap(([other, reason]) => {
        if (reached.has(other)) return [];
        reached.add(other);
        const known = scores.get(other) ?? { score: 0, reasons: [] };
        scores.set(other, { score: known.score + score * WEIGHTS.import, reasons: [...known.reasons, reason] });
        return { path: other, score: score * WEIGHTS.import };
      }),
    );
  }
  return scores;
}

export const describeFiles = (files: readonly RankedFile[]): string =>
  files
    .map(
      ({ path, tier, reason }, index) => `${tier === files[index - 1]?.tier ? '' : `${tier}:\n`}  ${path}  (${reason})`,
    )
    .join('\n') || 'No file matches those words.';
