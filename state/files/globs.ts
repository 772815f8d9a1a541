import picomatch from 'picomatch';
import { isWithin } from './paths.js';

/** A folder stands for all that is in it. */
export const matchesAny = (path: string, patterns: readonly string[]): boolean =>
  patterns
    .filter(Boolean)
    .some(
      (pattern) =>
        isWithin(path, pattern.replace(/\/+$/, '')) ||
        picomatch.isMatch(path, pattern, { dot: true, basename: !pattern.includes('/') }),
    );
