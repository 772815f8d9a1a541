import { createHash } from 'node:crypto';
import { relative } from 'node:path';
import { nulSeparated, toBytes } from '../../platform/git/run.js';
import type { Scanner } from './scanner.js';
import type { Shadow } from './shadow.js';

/** The hash that ties proof to code: that of a saved tree, less `.workflow/`, ignored files and those in `except`. */
export async function hashCode(
  shadow: Shadow,
  tree: string,
  { root, files }: Scanner,
  except: readonly string[],
): Promise<string> {
  const code = new Set(files.map((file) => toBytes(relative(root, file))));
  for (const file of except) code.delete(toBytes(relative(root, file)));

  const entries = nulSeparated(await shadow.git(['ls-tree', '-r', '-z', tree]));
  const kept = entries.filter(
    (entry) => code.has(entry.slice(entry.indexOf('\t') + 1)) && !/[\t/]\.workflow\//.test(entry),
  );
  return createHash('sha256').update(kept.join('\0')).digest('hex');
}
