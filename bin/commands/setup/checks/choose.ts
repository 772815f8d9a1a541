import { isWithin } from '../../../../state/files/paths.js';
import { ciCandidates } from './ci-candidates.js';
import type { Folder } from './files/folder.js';
import type { Step } from './files/steps.js';
import type { CheckName } from './languages/language.js';
import { node } from './languages/node.js';
import { isPartOf } from './languages/tools.js';
import { candidatesOf, type Part } from './parts.js';
import { follow } from './scripts/follow.js';
import { type Harm, harmOf } from './scripts/harm.js';

export interface Choice {
  folder: Folder;
  command: string;
}

export interface Rejection extends Choice {
  harm: Harm;
}

interface Search {
  check: CheckName;
  parts: Part[];
  ci: Step[];
}

/** The commands that together make one check of all the parts, and those that were passed over for their harm. */
export function choose(search: Search): { chosen: Choice[]; rejected: Rejection[] } {
  let chosen: (Choice & { covers: Part[] })[] = [];
  const rejected: Rejection[] = [];
  const isCovered = (part: Part): boolean => chosen.some(({ covers }) => covers.includes(part));

  for (const part of search.parts) {
    const { folder } = part;
    const wanted = part.language ? [part] : languagesIn(search, folder);
    if (wanted.length > 0 && wanted.every(isCovered)) continue;

    const judged = commandsFor(search, part).map((command) => ({ folder, command, harm: harmOf(command, folder) }));
    const [best] = judged;
    if (best?.harm) rejected.push({ ...best, harm: best.harm });
    const choice = judged.find(({ harm }) => !harm);
    if (!choice) continue;

    const reached = partsReached(search, choice);
    if (!part.language && givesWay(search, choice, reached)) continue;

    // A recipe whose tools cannot be told is taken to stand for the folder's main language.
    const covers = part.language || reached.length === 0 ? [...wanted.slice(0, 1), ...reached] : reached;
    const isRedundant = (earlier: Part[]): boolean =>
      earlier.length > 0 && earlier.every((each) => covers.includes(each));
    chosen = [...chosen.filter((earlier) => !isRedundant(earlier.covers)), { ...choice, covers }];
  }
  return { chosen, rejected };
}

const languagesIn = ({ parts }: Search, folder: Folder): Part[] =>
  parts.filter((part) => part.language && part.folder.path === folder.path);

function commandsFor(search: Search, part: Part): string[] {
  const { check, ci } = search;
  const { folder } = part;
  const own = candidatesOf(part, check);
  if (own.length > 0) return own;

  const fromCi = ciCandidates(check, folder, ci);
  const reachedBy = (command: string): Part[] => partsReached(search, { folder, command });
  if (part.language) return fromCi.filter((command) => reachedBy(command).includes(part));

  // What CI runs in no known language serves only where nothing else does.
  const hasOther = search.parts.some((other) => candidatesOf(other, check).length > 0);
  return hasOther ? [] : fromCi.filter((command) => reachedBy(command).length === 0);
}

/** The parts that a command makes this check of. */
function partsReached({ check, parts }: Search, { command, folder }: Choice): Part[] {
  const steps = follow(command, folder).steps.filter((step) => isPartOf(check, step));
  return parts.filter((part) => steps.some((step) => worksOn(step, part)));
}

function worksOn(step: Step, { folder, language }: Part): boolean {
  if (!language?.programs.test(step.line)) return false;
  if (step.folder.path === folder.path) return !/ --(prefix|cwd|dir|manifest-path)[= ]/.test(step.line);
  if (isWithin(step.folder.path, folder.path)) return false;
  // A tool that runs in a folder above works on a part only if it is given a path there.
  return step.words.some((word) => isWithin(step.folder.at(word.replace(/^-[^=]*=/, '')).path, folder.path));
}

/** Whether the folder's main language has a better command than this recipe. */
function givesWay(search: Search, { command, folder }: Choice, reached: Part[]): boolean {
  const [main] = languagesIn(search, folder);
  if (!main || candidatesOf(main, search.check).length === 0) return false;
  // A package's own script comes first, unless the recipe does more.
  if (main.language === node) return reached.every((part) => part === main);

  const isInCi = search.ci.some(
    (step) => step.folder.path === folder.path && `${step.line} `.startsWith(`${command} `),
  );
  const ciUsesLanguage = search.ci.some(({ line }) => main.language?.programs.test(line));
  return reached.length === 0 && ciUsesLanguage && !isInCi;
}
