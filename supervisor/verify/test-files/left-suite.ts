import { basename, extname } from 'node:path';
import type { FileDiff } from '../../../gates/rules/breaches.js';
import { movesIn } from '../change/moves.js';

/** The parts of a file's name by which runners find it. */
const FOUND_BY = /^test_.*\.py$|_test\.(py|go)$|[._-](test|spec)\.[cm]?[jt]sx?$/;
const SCRIPT = /^\.[cm]?[jt]sx?$/;

/** Test files whose tests are all still there, and that the runner no longer runs, or not all of. */
export function leftSuite(files: readonly FileDiff[]): string[] {
  const renamed = [...movesIn(files)].flatMap(([path, old]) => (isStillFound(old.path, path) ? [] : old.path));
  const silenced = files.filter(({ before, after }) => {
    if (before === undefined || after === undefined) return false;
    const growth = (pattern: RegExp): number =>
      (after.match(pattern)?.length ?? 0) - (before.match(pattern)?.length ?? 0);
    return (
      growth(/^\/\/go:build |^#!\[cfg\(|^\s*__test__ = False/gm) > 0 ||
      (growth(/^class (Test|.*TestCase\))/gm) < 0 && growth(/^class /gm) >= 0)
    );
  });
  return [...renamed, ...silenced.map(({ path }) => path)];
}

function isStillFound(from: string, to: string): boolean {
  const isSameLanguage = extname(from) === extname(to) || [from, to].every((path) => SCRIPT.test(extname(path)));
  const isInTestFolder = SCRIPT.test(extname(to)) && /(^|\/)(test|__tests__)\/[^/]+$/.test(to);
  const holdsTests = FOUND_BY.test(basename(from)) || SCRIPT.test(extname(from)) || from.endsWith('.rs');
  return (
    !holdsTests || (isSameLanguage && (!FOUND_BY.test(basename(from)) || FOUND_BY.test(basename(to)) || isInTestFolder))
  );
}
